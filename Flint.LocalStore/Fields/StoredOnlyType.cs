using System.Buffers.Text;
using System.Text.Json;
using Flint.LocalStore.Json;
using Lucene.Net.Search;

namespace Flint.LocalStore.Fields;

/// <summary>A type whose values come back in the source, and which no query but <c>exists</c> can search.</summary>
internal class StoredOnlyType(string name) : DataType(name)
{
    public override bool IsSortable => false;

    public override void Index(string field, JsonElement value, List<IndexedValue> into)
    {
        Check(value);
        into.Add(new IndexedValue(PresenceField, field));
    }

    public override Query Exists(string field) => new TermQuery(new(PresenceField, field));

    protected virtual void Check(JsonElement value)
    {
    }

    protected override string ToTerm(string value) =>
        throw new FormatException($"The embedded store cannot search fields of type [{Name}]");
}

/// <summary>OpenSearch decodes a binary value only if it keeps it outside the source.</summary>
internal sealed class BinaryType(bool isDecoded) : StoredOnlyType("binary")
{
    protected override void Check(JsonElement value)
    {
        if (isDecoded && (value.ValueKind != JsonValueKind.String || !Base64.IsValid(value.ScalarText())))
        {
            throw new FormatException("the value is not padded Base64");
        }
    }
}
