using System.Text;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Mappings;
using Flint.Sql.Errors;
using static Flint.OpenSearch.Client.OpenSearchClient;

namespace Flint.OpenSearch.Indexes;

/// <summary>
/// Creates, publishes and deletes the physical indexes behind Flint's index names. Every operation can be repeated after a crash,
/// and none touches an index that Flint did not make.
/// </summary>
internal sealed class IndexGenerations(OpenSearchClient client)
{
    /// <summary>Creates the generation hidden from wildcards, with the field types of any index template that matches.</summary>
    public async Task CreateAsync(
        Generation generation, JsonObject mappings, string? settingsJson, JsonObject meta, CancellationToken ct)
    {
        CheckName(generation.Alias);
        var settings = IndexSettings.Parse(settingsJson);
        var indexes = await ListAsync(generation.Alias, ct);
        if (!indexes.Any(index => index.Is(generation)))
        {
            await CheckHoldersAsync(generation.Alias, indexes, ct);
            var template = await IndexTemplate.FindAsync(client, generation.Alias, generation.PhysicalName, ct);
            var merged = template?.Apply(mappings) ?? (JsonObject)mappings.DeepClone();
            merged["_meta"] = meta.DeepClone();
            await PutIndexAsync(generation, merged, IndexSettings.ForGeneration(settings, template?.Settings), ct);
        }

        await AddWriteAliasAsync(generation, ct);
    }

    /// <summary>Refuses an alias that could not be published, because an index that Flint did not make has its name.</summary>
    public async Task RequireFlintHoldersAsync(string alias, CancellationToken ct) =>
        await CheckHoldersAsync(alias, await ListAsync(alias, ct), ct);

    /// <summary>Makes the index of the generation's name, new or restored, that generation.</summary>
    public async Task AddWriteAliasAsync(Generation generation, CancellationToken ct)
    {
        var hide = new JsonObject
        {
            ["index"] = generation.PhysicalName,
            ["alias"] = generation.WriteAlias,
            ["is_hidden"] = true,
        };
        var reply = await client.ChangeAliasesAsync([new JsonObject { ["add"] = hide }], ct);
        reply.Require($"prepare '{generation.PhysicalName}' for writing");
    }

    /// <summary>
    /// Moves the alias to this generation in one step. An older generation stays, hidden; an index that Flint on Spark made under
    /// the alias's name is deleted.
    /// </summary>
    public async Task PublishAsync(Generation generation, CancellationToken ct)
    {
        await RefreshAsync(generation, ct);
        var indexes = await ListAsync(generation.Alias, ct);
        if (!IsPublished(generation, indexes))
        {
            var reply = await client.ChangeAliasesAsync(await PrepareSwapAsync(generation, indexes, ct), ct);

            // A swap whose reply was lost is refused when it is repeated.
            if (!reply.Succeeded && !IsPublished(generation, await ListAsync(generation.Alias, ct)))
            {
                reply.Require($"point '{generation.Alias}' at '{generation.PhysicalName}'");
            }
        }

        await client.SetHiddenAsync(generation.PhysicalName, hidden: false, ct);
    }

    public async Task DeleteAsync(Generation generation, CancellationToken ct)
    {
        if (await ExistsAsync(generation, ct))
        {
            await client.DeleteIndexAsync(generation.PhysicalName, ct);
        }
    }

    public async Task<bool> ExistsAsync(Generation generation, CancellationToken ct)
    {
        var reply = await client.SendAsync(HttpMethod.Head, $"/{Segment(generation.WriteAlias)}", ct);
        if (reply.Status == 404)
        {
            // A proxy that has lost its route says 404 too, and only a body tells the two apart.
            reply = await client.SendAsync(HttpMethod.Get, $"/{Segment(generation.WriteAlias)}/_mapping", ct);
        }

        return (reply.Succeeded || !reply.Error.IndexMissing) && reply.Require($"look for '{generation.Alias}'").Succeeded;
    }

    /// <summary>Makes everything written so far visible to searches.</summary>
    public Task RefreshAsync(Generation generation, CancellationToken ct) =>
        client.RefreshAsync(generation.WriteAlias, ct, shownAs: generation.Alias);

    /// <summary>Replaces the whole of <c>_meta</c>.</summary>
    public async Task PutMetaAsync(Generation generation, JsonObject meta, CancellationToken ct)
    {
        var body = new JsonObject { ["_meta"] = meta.DeepClone() };
        var reply = await client.SendAsync(HttpMethod.Put, $"/{Segment(generation.WriteAlias)}/_mapping", body, ct);
        reply.Require($"update the metadata of '{generation.Alias}'");
    }

    /// <summary>
    /// The numbers that are taken, in order: by generations, and by other indexes that happen to be named like one.
    /// </summary>
    public async Task<IReadOnlyList<int>> ListNumbersAsync(string alias, CancellationToken ct) =>
        [.. (await ListAsync(alias, ct)).Select(index => Generation.NumberInName(alias, index.Name)).OfType<int>().Order()];

    public async Task DeleteOthersAsync(string alias, IReadOnlyCollection<int> keep, CancellationToken ct)
    {
        foreach (var index in await ListAsync(alias, ct))
        {
            if (index.GenerationOf(alias) is { } number && !keep.Contains(number))
            {
                await client.DeleteIndexAsync(index.Name, ct);
            }
        }
    }

    /// <summary>Deletes the index that Flint on Spark made under this name, if there is one.</summary>
    public async Task DeleteSparkIndexAsync(string name, CancellationToken ct)
    {
        if ((await ListAsync(name, ct)).Any(index => index.Name == name) && await IsFlintIndexAsync(name, ct))
        {
            await client.DeleteIndexAsync(name, ct);
        }
    }

    /// <summary>The visible Flint indexes that match, ours and Spark's, each under the name that readers use.</summary>
    public async Task<IReadOnlyList<(string Name, JsonObject Meta)>> ListMetaAsync(string pattern, CancellationToken ct)
    {
        var reply = await client.SendAsync(HttpMethod.Get, $"/{Pattern(pattern)}/_mapping?ignore_unavailable=true", ct);
        var mappings = reply.Require($"list '{pattern}'").Json();
        var found = new List<(string Name, JsonObject Meta)>();
        if (mappings.Count == 0)
        {
            return found;
        }

        reply = await client.SendAsync(HttpMethod.Get, $"/{Pattern(pattern)}/_alias", ct);
        var aliases = reply.Status == 404 ? [] : reply.Require($"list '{pattern}'").Json();
        foreach (var (index, body) in mappings)
        {
            if (body?["mappings"]?["_meta"] is JsonObject meta && meta.ContainsKey("kind"))
            {
                var names = (aliases[index]?["aliases"] as JsonObject ?? []).Select(alias => alias.Key);
                var name = names.FirstOrDefault(alias => Generation.NumberInName(alias, index) is not null) ?? index;
                found.Add((name, (JsonObject)meta.DeepClone()));
            }
        }

        return [.. found.OrderBy(entry => entry.Name, StringComparer.Ordinal)];
    }

    private static void CheckName(string alias)
    {
        if (alias.Contains('*') || Encoding.UTF8.GetByteCount(alias) > Generation.MaxAliasBytes)
        {
            throw new FlintException(ErrorKind.Invalid, "INVALID_INDEX_NAME",
                $"'{alias}' cannot name an index in OpenSearch. "
                + $"Choose a name without '*' that makes it {Generation.MaxAliasBytes} bytes or fewer.");
        }
    }

    private static bool IsPublished(Generation generation, IReadOnlyList<PhysicalIndex> indexes) =>
        indexes.Where(index => index.Holds(generation.Alias)).ToList() is [var holder] && holder.Is(generation);

    private async Task PutIndexAsync(Generation generation, JsonObject mappings, JsonObject settings, CancellationToken ct)
    {
        var body = new JsonObject
        {
            ["settings"] = settings,
            ["mappings"] = mappings,
            ["aliases"] = new JsonObject { [generation.WriteAlias] = new JsonObject() },
        };
        var reply = await client.CreateIndexAsync(generation.PhysicalName, body, ct);
        if (reply.Succeeded || !reply.Error.AlreadyExists)
        {
            reply.Require($"create '{generation.Alias}'");
        }
        else if (!await ExistsAsync(generation, ct))
        {
            throw new FlintException(ErrorKind.Conflict, "GENERATION_TAKEN",
                $"The index '{generation.PhysicalName}' already exists. "
                + $"Check that no other Flint service keeps '{generation.Alias}'.");
        }
    }

    private async Task<JsonArray> PrepareSwapAsync(
        Generation generation, IReadOnlyList<PhysicalIndex> indexes, CancellationToken ct)
    {
        var alias = generation.Alias;
        await CheckHoldersAsync(alias, indexes, ct);
        JsonArray actions =
            [new JsonObject { ["add"] = new JsonObject { ["index"] = generation.PhysicalName, ["alias"] = alias } }];
        foreach (var holder in indexes.Where(index => index.Holds(alias) && !index.Is(generation)))
        {
            if (holder.Name == alias)
            {
                actions.Add(new JsonObject { ["remove_index"] = new JsonObject { ["index"] = alias } });
                continue;
            }

            if (holder.GenerationOf(alias) > generation.Number)
            {
                throw new FlintException(ErrorKind.Conflict, "GENERATION_SUPERSEDED",
                    $"'{alias}' already points at the newer '{holder.Name}'. Check that no other Flint service keeps it.");
            }

            // Still found through the alias, and never counted beside its successor by a wildcard.
            await client.SetHiddenAsync(holder.Name, hidden: true, ct);
            var remove = new JsonObject { ["index"] = holder.Name, ["alias"] = alias, ["must_exist"] = true };
            actions.Insert(0, new JsonObject { ["remove"] = remove });
        }

        return actions;
    }

    private async Task CheckHoldersAsync(string alias, IReadOnlyList<PhysicalIndex> indexes, CancellationToken ct)
    {
        foreach (var holder in indexes.Where(index => index.Holds(alias) && index.GenerationOf(alias) is null))
        {
            if (!await IsFlintIndexAsync(holder.Name, ct))
            {
                throw new FlintException(ErrorKind.Conflict, "INDEX_NAME_TAKEN",
                    $"In OpenSearch, '{alias}' names the index '{holder.Name}', which Flint did not make. "
                    + "Remove it, or choose another name.");
            }
        }
    }

    private async Task<bool> IsFlintIndexAsync(string index, CancellationToken ct)
    {
        var reply = await client.SendAsync(HttpMethod.Get, $"/{Segment(index)}/_mapping", ct);
        var meta = reply.Require($"describe '{index}'").Json()[index]?["mappings"]?["_meta"];
        return meta?["kind"]?.ToString() is "mv" or "covering" or "skipping";
    }

    private Task<IReadOnlyList<PhysicalIndex>> ListAsync(string alias, CancellationToken ct) =>
        PhysicalIndex.ListAsync(client, alias, ct);
}
