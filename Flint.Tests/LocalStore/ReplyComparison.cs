using System.Text.Json.Nodes;

namespace Flint.Tests.LocalStore;

/// <summary>Compares a reply with a recorded one, by the rules in the recordings' README.</summary>
internal sealed class ReplyComparison(bool unordered)
{
    public IEnumerable<string> Differences(JsonNode expected, JsonNode actual, string at = "response") =>
        (expected, actual) switch
        {
            (JsonValue value, _) when value.TryGetValue(out string text) && text == "<any>" => [],
            (JsonObject wanted, JsonObject found) => OfObjects(wanted, found, at),
            (JsonArray wanted, JsonArray found) when wanted.Count == found.Count => unordered
                ? OfMultisets(wanted, found, at)
                : wanted.SelectMany((element, position) => Differences(element, found[position], $"{at}.{position}")),
            _ when JsonNode.DeepEquals(expected, actual) => [],
            _ => [$"{at} is {actual?.ToJsonString()}, expected {expected?.ToJsonString()}"],
        };

    private IEnumerable<string> OfObjects(JsonObject expected, JsonObject actual, string at)
    {
        var isError = expected.ContainsKey("type") && expected.ContainsKey("reason");
        var missing = expected.Where(entry => !actual.ContainsKey(entry.Key)).Select(entry => $"{at}.{entry.Key} is missing");
        var extra = actual.Where(entry => !isError && !expected.ContainsKey(entry.Key))
            .Select(entry => $"{at}.{entry.Key} is extra");
        var changed = expected
            .Where(entry => actual.ContainsKey(entry.Key) && !(isError && entry.Key == "reason"))
            .SelectMany(entry => Differences(entry.Value, actual[entry.Key], $"{at}.{entry.Key}"));
        return missing.Concat(extra).Concat(changed);
    }

    private IEnumerable<string> OfMultisets(JsonArray expected, JsonArray actual, string at)
    {
        var unmatched = actual.ToList();
        foreach (var element in expected)
        {
            var twin = unmatched.FindIndex(candidate => !Differences(element, candidate).Any());
            if (twin < 0)
            {
                yield return $"{at} lacks {element?.ToJsonString()}";
            }
            else
            {
                unmatched.RemoveAt(twin);
            }
        }
    }
}
