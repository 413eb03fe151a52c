using System.Text.Json;
using System.Text.Json.Serialization;
using Flint.Checkpoint.Storage;

namespace Flint.Checkpoint.Batches;

/// <param name="Incarnation">Of the file or partition, which outlasts its name.</param>
internal sealed record KeptLetter(DeadLetter Letter, string? Incarnation);

/// <summary>Keeps the newest dead letters of an index in its checkpoint, oldest first.</summary>
internal sealed class DeadLetterArchive(CheckpointFolder folder, string scratchDirectory, int retention)
{
    private const string FileKind = "letters-v1.json";
    private const int MostFiles = 16;

    public async Task<IReadOnlyList<DeadLetterFile>> AddAsync(
        IReadOnlyList<DeadLetterFile> files, IReadOnlyList<KeptLetter> letters, CancellationToken cancellation)
    {
        if (letters.Count == 0)
        {
            return files;
        }

        if (files.Count < MostFiles && files.Sum(file => file.Count) + letters.Count <= 2L * retention)
        {
            return [.. files, .. await WriteAsync(letters, cancellation)];
        }

        return await WriteAsync([.. await ReadAsync(files, cancellation), .. letters], cancellation);
    }

    public async Task<IReadOnlyList<DeadLetterFile>> WriteAsync(IReadOnlyList<KeptLetter> letters, CancellationToken cancellation)
    {
        var kept = letters.TakeLast(retention).ToList();
        if (kept.Count == 0)
        {
            return [];
        }

        var path = Path.Combine(scratchDirectory, Guid.NewGuid().ToString("N"));
        try
        {
            await using (var content = File.Create(path))
            {
                await JsonSerializer.SerializeAsync(content, kept, DeadLetterJson.Default.ListKeptLetter, cancellation);
            }

            return [new DeadLetterFile(await folder.AddAsync(path, FileKind, cancellation), kept.Count)];
        }
        finally
        {
            File.Delete(path);
        }
    }

    public async Task<IReadOnlyList<KeptLetter>> ReadAsync(IReadOnlyList<DeadLetterFile> files, CancellationToken cancellation)
    {
        var letters = new List<KeptLetter>();
        foreach (var file in files)
        {
            await using var content = File.OpenRead(await folder.FetchAsync(file.File, cancellation));
            letters.AddRange(
                await JsonSerializer.DeserializeAsync(content, DeadLetterJson.Default.ListKeptLetter, cancellation) ?? []);
        }

        return [.. letters.TakeLast(retention)];
    }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(List<KeptLetter>))]
internal sealed partial class DeadLetterJson : JsonSerializerContext;
