using System.Text.Json;
using Flint.LocalStore.Json;
using Lucene.Net.Search;

namespace Flint.LocalStore.Fields;

/// <summary>
/// An object whose keys do not enter the mapping. Each value is a keyword twice: behind its dotted key, and behind no key for
/// queries on the whole object.
/// </summary>
/// <param name="key">The member that queries look at, or empty for all of them.</param>
internal sealed class FlatObjectType(string key = "") : DataType("flat_object")
{
    private const char EndOfKey = '\0';

    public override bool IsSortable => false;

    public override void Index(string field, JsonElement value, List<IndexedValue> into)
    {
        if (value.ValueKind != JsonValueKind.Object)
        {
            throw new FormatException("a flat_object takes only objects");
        }

        IndexMember(field, "", value, into);
    }

    public override Query Range(string field, Bounds bounds) => TermRangeQuery.NewStringRange(
        field,
        ToTerm(bounds.Lower ?? ""),
        bounds.Upper is null ? key + (char)(EndOfKey + 1) : ToTerm(bounds.Upper),
        bounds.Lower is null || bounds.IncludesLower,
        bounds.IncludesUpper);

    public override Query Wildcard(string field, string pattern) =>
        Queries.Wildcard(field, Queries.EscapeWildcards(ToTerm("")) + pattern);

    protected override string ToTerm(string value) => key + EndOfKey + value;

    private static void IndexMember(string field, string path, JsonElement value, List<IndexedValue> into)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                foreach (var member in value.EnumerateObject())
                {
                    IndexMember(field, path.Length == 0 ? member.Name : $"{path}.{member.Name}", member.Value, into);
                }

                break;
            case JsonValueKind.Array:
                foreach (var element in value.EnumerateArray())
                {
                    IndexMember(field, path, element, into);
                }

                break;
            case not JsonValueKind.Null:
                var text = value.ScalarText();
                into.Add(new IndexedValue(field, [EndOfKey + text, path + EndOfKey + text], IsText: false));
                break;
        }
    }
}
