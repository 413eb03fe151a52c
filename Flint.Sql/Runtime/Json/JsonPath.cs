using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Flint.Sql.Runtime.Json;

/// <summary>
/// A path of <c>get_json_object</c>: <c>$</c>, then any of <c>.key</c>, <c>['key']</c>, <c>[0]</c> and <c>[*]</c>.
/// </summary>
internal sealed partial class JsonPath
{
    private readonly Step[] _steps;

    private JsonPath(Step[] steps) => _steps = steps;

    /// <summary>How matches are written. Spark's choices here follow Hive's.</summary>
    private enum Style
    {
        /// <summary>A string loses its quotes.</summary>
        Raw,
        Quoted,

        /// <summary>After <c>[*][*]</c>, arrays give up their elements.</summary>
        Flattened,
    }

    /// <summary>Null if the text is not a path.</summary>
    public static JsonPath? Compile(string path)
    {
        var steps = new List<Step>();
        var end = 1;
        for (var match = StepSyntax().Match(path, Math.Min(1, path.Length)); match.Success; match = match.NextMatch())
        {
            var (key, index) = (match.Groups["key"], match.Groups["index"]);
            steps.Add(
                new(key.Success ? Encoding.UTF8.GetBytes(key.Value) : null, index.Success ? long.Parse(index.Value) : null));
            end += match.Length;
        }

        return path.StartsWith('$') && end == path.Length ? new([.. steps]) : null;
    }

    public string? Find(JsonSpan root)
    {
        var found = new List<string>(1);
        return root.Kind != JsonValueKind.Undefined && Walk(root, _steps, Style.Raw, found) ? found[^1] : null;
    }

    [GeneratedRegex(@"\G(\.(?!\*)\s*(?<key>[^.\[]+)|\['(?!\*')(?<key>[^'?]+)'\]|\[\s*(?<index>[0-9]{1,18})\s*\]|\[\*\])")]
    private static partial Regex StepSyntax();

    /// <summary>Adds what the steps lead to, and says whether there was any.</summary>
    private static bool Walk(JsonSpan value, ReadOnlySpan<Step> steps, Style style, List<string> found)
    {
        switch (value.Kind, steps.IsEmpty ? null : steps[0])
        {
            case (JsonValueKind.Array, null) when style == Style.Flattened:
                return WalkElements(value, steps, style, found) > 0;
            case (_, null):
                found.Add(style == Style.Raw ? JsonText.Unquoted(value) : JsonText.Compact(value));
                return true;
            case (JsonValueKind.Object, { Key: { } key }):
                return WalkMember(value, key, steps[1..], style, found);
            case (JsonValueKind.Array, { Index: { } index }):
                foreach (var element in value)
                {
                    if (index-- == 0)
                    {
                        return Walk(
                            element.Value, steps[1..], steps is [_, { IsWildcard: true }, ..] ? Style.Quoted : style, found);
                    }
                }

                return false;
            case (JsonValueKind.Array, { IsWildcard: true }):
                return WalkWildcard(value, steps[1..], style, found);
            default:
                return false;
        }
    }

    private static bool WalkMember(JsonSpan value, byte[] key, ReadOnlySpan<Step> rest, Style style, List<string> found)
    {
        foreach (var member in value)
        {
            if (member.Key.Is(key) && member.Value.Kind != JsonValueKind.Null && Walk(member.Value, rest, style, found))
            {
                return true;
            }
        }

        return false;
    }

    private static bool WalkWildcard(JsonSpan array, ReadOnlySpan<Step> rest, Style style, List<string> found)
    {
        var items = new List<string>();
        var isDouble = rest is [{ IsWildcard: true }, ..];
        var matches = isDouble
            ? WalkElements(array, rest[1..], Style.Flattened, items)
            : WalkElements(array, rest, style == Style.Raw ? Style.Quoted : style, items);
        if (isDouble || style == Style.Quoted || matches > 1)
        {
            found.Add($"[{string.Join(',', items)}]");
        }
        else if (matches == 1)
        {
            found.Add(string.Join(',', items));
        }

        return matches > 0;
    }

    private static int WalkElements(JsonSpan array, ReadOnlySpan<Step> steps, Style style, List<string> found)
    {
        var matches = 0;
        foreach (var element in array)
        {
            matches += Walk(element.Value, steps, style, found) ? 1 : 0;
        }

        return matches;
    }

    private sealed record Step(byte[]? Key, long? Index)
    {
        public bool IsWildcard => Key is null && Index is null;
    }
}
