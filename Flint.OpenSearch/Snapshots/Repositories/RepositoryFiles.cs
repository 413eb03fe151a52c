using System.Buffers;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Snapshots.Repositories;

/// <param name="Sha256">In lower-case hex.</param>
internal sealed record FileDigest(long Size, string Sha256);

/// <summary>Reading, writing and checked copying in any <see cref="IRepositoryFolder"/>.</summary>
internal static class RepositoryFiles
{
    public const string DamagedCode = "SNAPSHOT_DAMAGED";

    private const int BlockBytes = 1 << 20;

    /// <summary>Names come from manifests that other machines wrote, and must not lead out of their folder.</summary>
    public static string Confine(string name) =>
        name.Split('/').Any(step => step is "" or "." or "..") || name.AsSpan().ContainsAny('\\', '\0')
            ? throw Damaged($"'{name}' is not the name of a file inside a repository.")
            : name;

    /// <summary>Null if there is no such file.</summary>
    public static async Task<JsonObject?> ReadJsonAsync(this IRepositoryFolder folder, string name, CancellationToken ct)
    {
        await using var content = await folder.OpenAsync(name, ct);
        try
        {
            var strict = new JsonDocumentOptions { AllowDuplicateProperties = false, MaxDepth = 1000 };
            return content is null
                ? null
                : await JsonNode.ParseAsync(content, null, strict, ct) as JsonObject ?? throw new JsonException("No object.");
        }
        catch (JsonException fault)
        {
            throw Damaged($"{name} in '{folder.Location}' is not valid JSON: {fault.Message}");
        }
    }

    public static Task WriteJsonAsync(this IRepositoryFolder folder, string name, JsonNode json, CancellationToken ct) =>
        folder.WriteAsync(name, content => JsonSerializer.SerializeAsync(content, json, cancellationToken: ct), ct);

    /// <param name="expected">The copy is refused, and does not appear, unless the file is this one.</param>
    public static async Task<FileDigest> CopyAsync(
        this IRepositoryFolder folder, string name, IRepositoryFolder target, string newName, FileDigest? expected,
        CancellationToken ct)
    {
        FileDigest? copied = null;
        await target.WriteAsync(newName, async copy => copied = await folder.ReadIntoAsync(name, copy, expected, ct), ct);
        return copied!;
    }

    public static async Task<FileDigest> ReadIntoAsync(
        this IRepositoryFolder folder, string name, Stream target, FileDigest? expected, CancellationToken ct)
    {
        await using var content = await folder.OpenAsync(name, ct)
            ?? throw Damaged($"{name} is missing from '{folder.Location}'.");
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        using var block = MemoryPool<byte>.Shared.Rent(BlockBytes);
        var size = 0L;
        while (await content.ReadAsync(block.Memory, ct) is > 0 and var length)
        {
            hash.AppendData(block.Memory.Span[..length]);
            await target.WriteAsync(block.Memory[..length], ct);
            size += length;
        }

        var found = new FileDigest(size, Convert.ToHexStringLower(hash.GetHashAndReset()));
        return expected is null || found == expected
            ? found
            : throw Damaged($"{name} in '{folder.Location}' has changed since it was built.");
    }

    public static async Task DeleteAllAsync(this IRepositoryFolder folder, Func<string, bool> chosen, CancellationToken ct)
    {
        foreach (var name in (await folder.ListAsync(ct)).Where(chosen))
        {
            await folder.DeleteAsync(name, ct);
        }
    }

    public static FlintException Damaged(string what) =>
        new(ErrorKind.Failed, DamagedCode, $"{what} Copy it again, or build it again.");
}
