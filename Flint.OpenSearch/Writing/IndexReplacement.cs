using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Indexes;
using Flint.OpenSearch.Mappings;
using Flint.OpenSearch.Tables.Options;
using Flint.Sql.Errors;
using static Flint.OpenSearch.Client.OpenSearchClient;

namespace Flint.OpenSearch.Writing;

/// <summary>
/// Replaces all documents of an index in one step. A hidden copy of its definition is filled, and then takes over its name and
/// its aliases while the old index is deleted. Each step can be repeated.
/// </summary>
internal sealed class IndexReplacement
{
    // What the server records about one index, and refuses in the request for another.
    private static readonly string[] Records =
    [
        "index.uuid", "index.creation_date*", "index.provided_name", "index.version.*", "index.history.*", "index.resize.*",
        "index.routing.allocation.initial_recovery.*", "index.remote_store.*", "index.verified_before_close", "index.blocks.*",
    ];

    private readonly OpenSearchClient _client;
    private readonly Generation _next;
    private readonly Definition _definition;

    private IndexReplacement(OpenSearchClient client, Generation next, Definition definition) =>
        (_client, _next, _definition) = (client, next, definition);

    /// <summary>Where the new documents go. It ends with the copy, so a late request cannot bring that back.</summary>
    public string WriteAlias => _next.WriteAlias;

    /// <summary>Whether the copy is, or by a request still under way may become, the only one of the data.</summary>
    public bool IsInDoubt { get; private set; }

    /// <summary>Changes nothing.</summary>
    public static async Task<IndexReplacement> PlanAsync(
        OpenSearchClient client, string target, TargetIndexes targets, CancellationToken ct)
    {
        var reply = await client.SendAsync(HttpMethod.Get, $"/{Segment(target)}", ct);
        var old = reply.Status == 404 ? null : Describe(target, reply.Require($"describe '{target}'").Json());
        var name = old is null ? target : LastingName(old);
        var taken = (await PhysicalIndex.ListAsync(client, name, ct)).Select(index => Generation.NumberInName(name, index.Name));
        var next = new Generation(name, (taken.Max() ?? 0) + 1, RandomNumberGenerator.GetHexString(16, lowercase: true));
        if (old is not null)
        {
            return new IndexReplacement(client, next, old);
        }

        // Two write indices are refused, so of two statements that both found nothing only one succeeds.
        var (mappings, settings) = await targets.DesignAsync(name, next.PhysicalName, ct);
        var aliases = new JsonObject { [name] = new JsonObject { ["is_write_index"] = true } };
        return new IndexReplacement(client, next, new Definition(null, mappings, settings, aliases));
    }

    public async Task CreateAsync(CancellationToken ct)
    {
        var settings = IndexSettings.ForGeneration([], _definition.Settings);
        var body = new JsonObject
        {
            ["settings"] = new JsonObject(settings.Where(setting => !OptionKeys.IsIn(setting.Key, Records))
                .Select(setting => KeyValuePair.Create(setting.Key, setting.Value?.DeepClone()))),
            ["mappings"] = _definition.Mappings.DeepClone(),
            ["aliases"] = new JsonObject { [WriteAlias] = new JsonObject() },
        };
        var reply = await _client.CreateIndexAsync(_next.PhysicalName, body, ct);
        if (!reply.Succeeded && !reply.Error.AlreadyExists)
        {
            reply.Require($"create the replacement of '{_next.Alias}'");
        }

        // An index template may have added aliases, through which readers would see the copy while it fills.
        var copy = await FindCopyAsync(ct) ?? throw Overtaken();
        JsonArray actions = [.. copy.Aliases.Where(alias => alias != WriteAlias).Select(alias => Action("remove", alias, []))];
        actions.Add(Action("add", WriteAlias, new JsonObject { ["is_hidden"] = true }));
        (await _client.ChangeAliasesAsync(actions, ct)).Require($"prepare '{_next.PhysicalName}' for writing");
    }

    public async Task SwapAsync(CancellationToken ct)
    {
        await _client.RefreshAsync(WriteAlias, ct, shownAs: _next.Alias);
        var wasInDoubt = IsInDoubt;
        IsInDoubt = true;
        var reply = await _client.ChangeAliasesAsync(SwapActions(), ct);

        // A swap whose reply was lost is refused when it is repeated.
        if (reply.Succeeded || (await FindCopyAsync(ct))?.Holds(_next.Alias) == true)
        {
            return;
        }

        IsInDoubt = wasInDoubt || reply.Repeated || reply.Error.Passing;
        throw reply.Error is { Passing: false, Unauthorized: false }
            ? Overtaken($" OpenSearch said: {reply.Error}.")
            : reply.Error.ToException(_client.Address, $"replace '{_next.Alias}'");
    }

    /// <summary>Shows the new index, and deletes earlier statements' copies, which can no longer be swapped in.</summary>
    public async Task TidyAsync(CancellationToken ct)
    {
        if (_definition.Settings["index"]?["hidden"]?.ToString() != "true")
        {
            await _client.SetHiddenAsync(_next.PhysicalName, hidden: false, ct);
        }

        foreach (var index in await PhysicalIndex.ListAsync(_client, _next.Alias, ct))
        {
            if (index.GenerationOf(_next.Alias) < _next.Number && !index.Holds(_next.Alias))
            {
                await _client.DeleteIndexAsync(index.Name, ct);
            }
        }
    }

    /// <summary>Deletes the copy unless that is in doubt. False if it was gone already.</summary>
    public async Task<bool> AbandonAsync(CancellationToken ct)
    {
        var exists = await FindCopyAsync(ct) is not null;
        if (exists && !IsInDoubt)
        {
            await _client.DeleteIndexAsync(_next.PhysicalName, ct);
        }

        return exists;
    }

    public FlintException Overtaken(string detail = "") => new(ErrorKind.Conflict, "CONCURRENT_OVERWRITE",
        $"'{_next.Alias}' was replaced or deleted by something else meanwhile. Run the statement again.{detail}");

    private static Definition Describe(string target, JsonObject indices)
    {
        if (indices.ToList() is not [(var index, JsonObject body)] || body["data_stream"] is not null)
        {
            throw Unsupported($"'{target}' is a data stream or an alias of several indices");
        }

        var old = new Definition(index, Part("mappings"), Part("settings"), Part("aliases"));
        TargetIndexes.RequireUnmanaged(target, old.Mappings);
        var isPart = old.Aliases[target] is { } alias
            && (alias["filter"] ?? alias["search_routing"] ?? alias["index_routing"]) is not null;
        var blocks = old.Settings["index"]?["blocks"];
        var isBlocked = blocks?["write"]?.ToString() == "true" || blocks?["read_only"]?.ToString() == "true";
        return old.Mappings.ContainsKey("_data_stream_timestamp") ? throw Unsupported($"'{target}' is a data stream")
            : isPart ? throw Unsupported($"'{target}' shows only a part of '{index}'")
            : isBlocked ? throw Unsupported($"'{target}' is blocked for writes")
            : old;

        JsonObject Part(string name) => body[name] as JsonObject ?? [];
    }

    /// <summary>The name that the index had before it was first replaced.</summary>
    private static string LastingName(Definition old)
    {
        var index = new PhysicalIndex(old.Index!, [.. old.Aliases.Select(alias => alias.Key)]);
        return index.Aliases.FirstOrDefault(alias => index.GenerationOf(alias) is not null) ?? index.Name;
    }

    private static FlintException Unsupported(string reason) => new(ErrorKind.Invalid, "UNSUPPORTED_OVERWRITE",
        $"An overwrite replaces one whole index, but {reason}. Name an index that may be replaced, or append.");

    // Removing the old index by its own name fails if another statement has replaced it meanwhile.
    private JsonArray SwapActions()
    {
        var aliases = (JsonObject)_definition.Aliases.DeepClone();
        aliases.TryAdd(_next.Alias, new JsonObject());
        JsonArray actions =
        [
            .. aliases.Where(alias => !alias.Key.StartsWith(Generation.WriteAliasPrefix(_next.Alias), StringComparison.Ordinal))
                .Select(alias => Action("add", alias.Key, (JsonObject)alias.Value!.DeepClone())),
        ];
        if (_definition.Index is { } old)
        {
            actions.Add(new JsonObject { ["remove_index"] = new JsonObject { ["index"] = old } });
        }

        return actions;
    }

    private JsonObject Action(string verb, string alias, JsonObject details)
    {
        details["index"] = _next.PhysicalName;
        details["alias"] = alias;
        return new JsonObject { [verb] = details };
    }

    private async Task<PhysicalIndex?> FindCopyAsync(CancellationToken ct) =>
        (await PhysicalIndex.ListAsync(_client, _next.Alias, ct)).FirstOrDefault(index => index.Is(_next));

    /// <param name="Index">The index to replace. Null if there is none yet.</param>
    private sealed record Definition(string? Index, JsonObject Mappings, JsonObject Settings, JsonObject Aliases);
}
