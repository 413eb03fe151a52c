using System.Text.Json.Nodes;
using Flint.LocalStore.Fields;
using Flint.LocalStore.Json;
using Flint.LocalStore.Mappings;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Search;

/// <summary>One clause of a sort, bound to one shard: it gives each entry's key, and reads and shows keys.</summary>
internal sealed record SortColumn(DataType Type, Func<int, object?> KeyOf)
{
    private static readonly DataType Keyword = new KeywordType("keyword");
    private static readonly DataType Whole = FieldTypes.Create("long", [], IndexSettings.Empty);

    public static SortColumn Bind(SortClause clause, ShardView shard)
    {
        switch (clause.Field)
        {
            case SortClause.EntryOrder:
                return new SortColumn(Whole, entry => (decimal)entry);
            case "_index":
                return new SortColumn(Keyword, _ => shard.Index.Name);
            case "_seq_no":
                return new SortColumn(Whole, entry => (decimal)shard.Snapshot.Read(entry).SequenceNumber);
            case "_score":
                throw StoreException.Unsupported("relevance scores");
        }

        if (shard.Index.Mapping.FindColumn(clause.Field) is not { } field)
        {
            var assumed = clause.UnmappedType is { } name
                ? FieldTypes.Create(name, [], IndexSettings.Empty)
                : throw StoreException.QueryShard($"No mapping found for [{clause.Field}] in order to sort on");
            return new SortColumn(assumed, _ => assumed.MissingSortKey(clause.MissingIsGreatest));
        }

        return new SortColumn(field.Type, entry => shard.Snapshot.Terms(field.Path, entry) is { IsEmpty: false } terms
            ? field.Type.ToSortKey(clause.PicksGreatest ? terms[^1] : terms[0])
            : field.Type.MissingSortKey(clause.MissingIsGreatest));
    }

    public object? Parse(JsonNode? key) => key is null ? null : Type.ParseSortKey(key.ToText("search_after"));

    public JsonNode? Show(object? key) => key is null ? null : Type.ShowSortKey(key);
}
