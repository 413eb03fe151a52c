using System.IO.Hashing;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Flint.Catalog.Journal;
using Flint.OpenSearch.Snapshots.Repositories;

namespace Flint.Streams.Snapshots;

/// <summary>Flint's own files in a repository. They spell definitions and positions as the journal does.</summary>
internal static class StoredJson
{
    private static readonly JsonSerializerOptions Options = new(JournalJson.Default.Options)
    {
        TypeInfoResolver = JsonTypeInfoResolver.Combine(JournalJson.Default, new DefaultJsonTypeInfoResolver()),
    };

    public static Task StoreAsync<T>(this IRepositoryFolder folder, string name, T value, CancellationToken cancellation) =>
        folder.WriteAsync(name, content => JsonSerializer.SerializeAsync(content, value, Options, cancellation), cancellation);

    /// <summary>Null if there is no such file.</summary>
    public static async Task<T?> LoadAsync<T>(this IRepositoryFolder folder, string name, CancellationToken cancellation)
        where T : class
    {
        await using var content = await folder.OpenAsync(name, cancellation);
        try
        {
            return content is null ? null : await JsonSerializer.DeserializeAsync<T>(content, Options, cancellation);
        }
        catch (JsonException fault)
        {
            throw RepositoryFiles.Damaged($"{name} in '{folder.Location}' is damaged: {fault.Message}");
        }
    }

    public static string Fingerprint(params object?[] values) =>
        Convert.ToHexStringLower(XxHash128.Hash(JsonSerializer.SerializeToUtf8Bytes(values, Options)), 0, 8);
}
