using Flint.Catalog.Indexes;
using Flint.Sql.Parsing;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes.Metadata;

/// <summary>
/// Flint indexes as OpenSearch describes them. Those that the catalog lacks were made by Spark or by another service.
/// </summary>
internal static class ForeignIndexes
{
    public static async Task<IndexDefinition?> FindAsync(FlintRuntime runtime, string key, CancellationToken cancellation) =>
        (await ListAsync(runtime, key, cancellation)).FirstOrDefault(index => index.Name.Key() == key);

    /// <param name="prefix">Of their names in OpenSearch.</param>
    public static async Task<IEnumerable<IndexDefinition>> ListAsync(
        FlintRuntime runtime, string prefix, CancellationToken cancellation)
    {
        var described = runtime.Metadata is { } store
            ? await store.ListAsync(prefix, cancellation)
            : (await runtime.Generations.ListMetaAsync($"{prefix}*", cancellation)).Select(index => index.Meta);
        return described.Select(FlintMetadata.Read).OfType<IndexDefinition>().DistinctBy(index => index.Name.Key());
    }

    public static string Explain(IndexName name) =>
        $"Flint index {name.FlintName()} already exists in OpenSearch, where Flint on Spark or another service made it. " +
        $"Stop that job, then take the index over with RECOVER INDEX JOB {SqlText.Identifier(name.FlintName())}, " +
        "or with CREATE OR REPLACE.";
}
