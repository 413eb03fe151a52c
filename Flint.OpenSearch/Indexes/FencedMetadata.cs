using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;

namespace Flint.OpenSearch.Indexes;

/// <summary>
/// For an index whose owner may be deposed with a request on its way. A mapping has no version to check, so each write goes
/// through a hidden alias of its own, which the next write first takes away.
/// </summary>
internal static class FencedMetadata
{
    /// <summary>Replaces the whole of <c>_meta</c>. Does nothing if the generation is gone.</summary>
    public static async Task PutFencedMetaAsync(
        this OpenSearchClient client, Generation generation, JsonObject meta, CancellationToken ct)
    {
        var indexes = await PhysicalIndex.ListAsync(client, generation.Alias, ct);
        if (indexes.FirstOrDefault(found => found.Is(generation)) is not { } index)
        {
            return;
        }

        // Earlier aliases are named one by one: a pattern would also take a successor's, if this request is the late one.
        var prefix = $"{Generation.WriteAliasPrefix(generation.Alias)}meta-";
        var alias = prefix + RandomNumberGenerator.GetHexString(16, lowercase: true);
        var removals = index.Aliases
            .Where(earlier => earlier.StartsWith(prefix, StringComparison.Ordinal))
            .Select(earlier => new JsonObject { ["remove"] = new JsonObject { ["index"] = index.Name, ["alias"] = earlier } });
        var addition = new JsonObject { ["index"] = index.Name, ["alias"] = alias, ["is_hidden"] = true };
        var purpose = $"update the metadata of '{generation.Alias}'";
        (await client.ChangeAliasesAsync([.. removals, new JsonObject { ["add"] = addition }], ct)).Require(purpose);

        var body = new JsonObject { ["_meta"] = meta.DeepClone() };
        (await client.SendAsync(HttpMethod.Put, $"/{OpenSearchClient.Segment(alias)}/_mapping", body, ct)).Require(purpose);
    }
}
