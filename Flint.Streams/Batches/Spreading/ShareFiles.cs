using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Storage;
using Flint.Streams.Runtime;

namespace Flint.Streams.Batches.Spreading;

/// <summary>What a share gives to its batch.</summary>
/// <param name="Contribution">A local file of partial aggregates or summaries.</param>
internal sealed record ShareResult(BatchTally Tally, string? Contribution)
{
    public static ShareResult Of(BatchResult result) => new(result.Tally, result.Evaluated.Added?.Path);
}

/// <summary>
/// The files that nodes exchange in an index's checkpoint folder. No journal entry names them, so whatever a crash leaves goes
/// with the next commit.
/// </summary>
internal sealed class ShareFiles(CheckpointFolder folder, ScratchFolder scratch)
{
    private const string Kind = "share-v1";

    public Task<StoredFile> StorePlanAsync(BatchPlan plan, CancellationToken cancellation) =>
        StoreAsync(plan, ShareJson.Default.BatchPlan, cancellation);

    public Task<BatchPlan> ReadPlanAsync(StoredFile plan, CancellationToken cancellation) =>
        ReadAsync(plan, ShareJson.Default.BatchPlan, cancellation);

    /// <summary>Leaves nothing behind if the batch has ended meanwhile, which the loss of its plan shows.</summary>
    public async Task<ShareReply> StoreResultAsync(ShareResult result, StoredFile plan, CancellationToken cancellation)
    {
        await RequireAsync(plan, cancellation);
        StoredFile? tally = null;
        StoredFile? contribution = null;
        try
        {
            contribution = result.Contribution is { } path ? await folder.AddAsync(path, Kind, cancellation) : null;
            tally = await StoreAsync(result.Tally, ShareJson.Default.BatchTally, cancellation);
            await RequireAsync(plan, cancellation);
            return new ShareReply(tally, contribution);
        }
        catch
        {
            foreach (var file in new[] { tally, contribution }.OfType<StoredFile>())
            {
                await folder.RemoveAsync(file, CancellationToken.None);
            }

            throw;
        }
    }

    /// <returns>Null if the node was busy.</returns>
    public async Task<ShareResult?> ReadResultAsync(ShareReply reply, CancellationToken cancellation) => reply.Tally is { } tally
        ? new ShareResult(
            await ReadAsync(tally, ShareJson.Default.BatchTally, cancellation),
            reply.Contribution is { } file ? await folder.FetchAsync(file, cancellation) : null)
        : null;

    /// <summary>The plan goes first: a node that stores a result after that removes it again itself.</summary>
    public async Task RemoveAllAsync(StoredFile plan, CancellationToken cancellation)
    {
        await folder.RemoveAsync(plan, cancellation);
        await folder.RemoveKindAsync(Kind, cancellation);
    }

    private async Task RequireAsync(StoredFile plan, CancellationToken cancellation)
    {
        if (!await folder.HoldsAsync(plan.Name, cancellation))
        {
            throw ShareProtocol.Refusal("The batch ended without this share.");
        }
    }

    private async Task<StoredFile> StoreAsync<T>(T value, JsonTypeInfo<T> type, CancellationToken cancellation)
    {
        var path = scratch.NewPath();
        await using (var content = File.Create(path))
        {
            await JsonSerializer.SerializeAsync(content, value, type, cancellation);
        }

        return await folder.AddAsync(path, Kind, cancellation);
    }

    private async Task<T> ReadAsync<T>(StoredFile file, JsonTypeInfo<T> type, CancellationToken cancellation)
    {
        await using var content = File.OpenRead(await folder.FetchAsync(file, cancellation));
        return (await JsonSerializer.DeserializeAsync(content, type, cancellation))!;
    }
}

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(BatchPlan))]
[JsonSerializable(typeof(BatchTally))]
internal sealed partial class ShareJson : JsonSerializerContext;
