using System.IO.Hashing;
using System.Reflection;
using System.Text.Json;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Storage;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Streams.Cluster;
using Flint.Streams.Indexes;
using Flint.Streams.Rewrite;

namespace Flint.Streams.Batches.Spreading;

/// <summary>Asks a node to run a share. What grows with the input is in the checkpoint folder, and only named here.</summary>
/// <param name="Attempt">Under which the node tells its progress.</param>
/// <param name="Meaning">See <see cref="ShareProtocol.MeaningOf"/>.</param>
/// <param name="Build">As it was before the batch, with only what a share needs of its progress.</param>
/// <param name="Epoch">Of the index's owner, which later deletes the files that carry it.</param>
/// <param name="Plan">The batch's plan. The owner deletes it as soon as it wants no more shares.</param>
internal sealed record ShareRequest(
    Guid Attempt, string Release, string Meaning, Build Build, long Epoch, StoredFile Plan, Share Share, int MostLetters);

/// <param name="Tally">Null if the node has no room for a share now.</param>
/// <param name="Contribution">The share's partial aggregates or summaries.</param>
internal sealed record ShareReply(StoredFile? Tally, StoredFile? Contribution)
{
    public static readonly ShareReply Busy = new(null, null);
}

/// <summary>What the node that owns an index and those that run its shares say to each other.</summary>
internal static class ShareProtocol
{
    public static readonly NodeService<ShareRequest, ShareReply> Run = new("run-share/1");

    public static readonly NodeService<Guid, BatchAdvance> Follow = new("follow-share/1");

    /// <summary>Two releases may decode or evaluate a row differently, so they share no work.</summary>
    public static readonly string Release =
        typeof(ShareProtocol).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>A fingerprint of how a node reads the tables and evaluates the query.</summary>
    public static string MeaningOf(IndexQuery query, IndexDefinition index, BatchPlan batch)
    {
        var plan = query.TryPlanForShares(batch.Now) ?? throw Refusal("It cannot evaluate the query in shares.");
        string[] parts =
        [
            plan is AggregatePlan aggregate ? aggregate.Partials(null, 0) : ((RowPlan)plan).Sql,
            .. plan.Streams.Select(scan => TableReading.Of(query.Symbols.DefinitionOf(scan.Table), index)),
            .. plan.Streams.Concat(plan.Lookups).SelectMany(scan => scan.Columns, (_, column) => $"{column.Name} {column.Type}"),
        ];
        return Convert.ToHexStringLower(XxHash128.Hash(JsonSerializer.SerializeToUtf8Bytes(parts)));
    }

    public static FlintException Refusal(string reason) => new(ErrorKind.Conflict, "SHARE_REFUSED", reason);
}
