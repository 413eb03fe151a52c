using System.Text.Json;
using Flint.LocalStore.Json;
using Lucene.Net.Search;

namespace Flint.LocalStore.Fields;

internal sealed class KeywordType(string name, long ignoreAbove = long.MaxValue, Func<string, string>? normalize = null)
    : DataType(name)
{
    public override void Index(string field, JsonElement value, List<IndexedValue> into)
    {
        var text = value.ScalarText();
        if (text.Length <= ignoreAbove)
        {
            into.Add(new IndexedValue(field, ToTerm(text)));
        }
    }

    public override Query Wildcard(string field, string pattern) => Queries.Wildcard(field, ToTerm(pattern));

    protected override string ToTerm(string value) => normalize?.Invoke(value) ?? value;
}
