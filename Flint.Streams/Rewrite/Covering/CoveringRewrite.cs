using System.Text.Json.Nodes;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Input;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Indexes;
using Flint.OpenSearch.Mappings;
using Flint.OpenSearch.Scans;
using Flint.Sql.Errors;
using Flint.Streams.Indexes;
using Flint.Streams.Rewrite.Conditions;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Rewrite.Covering;

/// <summary>Answers from a covering index for the input that it has consumed, and from the files for the rest.</summary>
/// <param name="live">The index as it was last seen. It is used only if it stays so until its documents are pinned.</param>
internal sealed class CoveringRewrite(FlintRuntime runtime, IndexDirectory indexes, Build live, ListedScan scan)
{
    /// <summary>A query does not wait out retries for what it can do without.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    private readonly Generation _generation = new(live.Definition.Name.Key(), live.Number, live.Token);

    private IndexName Name => live.Definition.Name;

    private string Rebuild => $"REFRESH {Name} FULL makes it usable again.";

    /// <param name="otherwise">What the scan reads without this index.</param>
    /// <exception cref="IndexUnfitException">It could change the answer, or would cost more.</exception>
    public async Task<ScanChoice> ChooseAsync(
        Condition wanted, IReadOnlyList<InputRange> otherwise, bool fetches, CancellationToken cancellation)
    {
        var covered = new CoveredRows(live.Definition, scan.Scan);
        if (FindObstacle() is { } obstacle)
        {
            throw new IndexUnfitException(obstacle);
        }

        var unconsumed = await FindUnconsumedAsync(cancellation);
        var needed = otherwise.Select(file => file.Name).ToHashSet();
        var rest = unconsumed.FindAll(range => needed.Contains(range.Name));

        // OpenSearch is not asked while even its best answer would lose.
        var generated = IndexMappings.For(live.Definition.Columns, null);
        var mayNarrow = new DocumentFilter(live.Definition, generated).For(wanted) is not null;
        ScanCosts.RequireGain(mayNarrow ? 0 : live.Progress.Counts.Written, rest, otherwise);
        var (query, documents) = await SurveyInTimeAsync(wanted, cancellation);
        ScanCosts.RequireGain(documents, rest, otherwise);
        await RequireWholeRecordsAsync(unconsumed.FindAll(range => range.Start > 0), needed, cancellation);

        covered.Copy = fetches ? await CopyAsync(query, documents, cancellation) : null;
        var misfits = live.Progress.Counts.Misfits;
        return new ScanChoice(rest)
        {
            Covered = covered,
            Verdicts = [new(Name, IsUsed: true, $"{documents} of its documents answer for the input that it has read.")],
            Warnings = misfits == 0 ? [] : [$"{misfits} of the values that {Name} read do not fit their columns, and are NULL."],
        };
    }

    private string? FindObstacle() => live switch
    {
        { Definition.Options.IdExpression: [_, ..] } => "with id_expression, rows that share an id are one document.",
        _ when scan.Scan.ReadsPlaces => "the query asks which file a row is from.",
        _ when scan.Scan.Columns.Any(scan.IsCorruptColumn) => "which records are corrupt depends on the columns that are read.",
        _ when live.Progress.Counts.CountBad() is > 0 and var bad => $"it lacks {bad} of the rows, which are dead letters.",
        { Progress.Reading: null } => $"its table, or a file that it had read, has since changed, moved or gone. {Rebuild}",
        _ when live.Progress.Reading != TableReading.Of(scan.Table) =>
            "it read the table with other columns or options than the query does.",
        { Progress.Open: not null } => "a batch is being written.",
        _ => null,
    };

    private async Task<List<InputRange>> FindUnconsumedAsync(CancellationToken cancellation)
    {
        var consumed = live.Progress.Of(IndexQuery.TableOf(scan.Scan));
        var rest = (await scan.Source.DiscoverAsync(consumed, DiscoveryMode.Query, cancellation)).Ranges.ToList();
        var listed = scan.Files.ToDictionary(file => file.Name);
        var changed = rest.Find(range => !TableReading.OnlyAdds(range, consumed))?.Name
            ?? consumed.Cursors.Values.FirstOrDefault(cursor => !listed.ContainsKey(cursor.Name))?.Name;
        if (changed is not null)
        {
            throw new IndexUnfitException($"{changed} has changed, moved or gone since it was read. {Rebuild}");
        }

        // The rest ends where the query's own listing does, so all scans of the table see the same rows.
        var moved = rest.Select(range => range.Incarnation).ToHashSet();
        var marks = consumed.Cursors.Where(cursor => !moved.Contains(cursor.Key))
            .Select(cursor => (cursor.Value.Name, cursor.Value.Mark))
            .Concat(rest.Select(range => (range.Name, range.Mark)))
            .ToList();
        if (marks.Count != listed.Count || !marks.TrueForAll(seen =>
            listed.TryGetValue(seen.Name, out var file) && FileVersion.Of(seen.Mark).Covers(FileVersion.Of(file.Mark))))
        {
            throw new IndexUnfitException("the table's files are changing at this moment.");
        }

        return rest.FindAll(range => range.Start < range.End);
    }

    // A skipped file counts too: the index may hold a wanted row that the file, with its last record longer, no longer gives.
    private async Task RequireWholeRecordsAsync(List<InputRange> grown, HashSet<string> needed, CancellationToken cancellation)
    {
        if (grown.Find(range => S3Location.IsS3(range.Name) && !needed.Contains(range.Name)) is { } skipped)
        {
            throw new IndexUnfitException($"{skipped.Name} has grown since it was read, and would have to be downloaded.");
        }

        using var opened = await scan.Source.OpenAsync(grown, 0, cancellation);
        if (await EngineThread.RunAsync(() => Seams.FindTorn(opened.Input)) is { } torn)
        {
            throw new IndexUnfitException($"{torn.Name} has grown in a way that may change its last record. {Rebuild}");
        }
    }

    private async Task<(JsonObject? Query, long Documents)> SurveyInTimeAsync(Condition wanted, CancellationToken cancellation)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(LongestWait);
        try
        {
            return await SurveyAsync(wanted, limit.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new FlintException(
                ErrorKind.Unavailable, "OPENSEARCH_UNREACHABLE", $"OpenSearch gave no answer in {LongestWait.TotalSeconds} s.");
        }
    }

    private async Task<(JsonObject? Query, long Documents)> SurveyAsync(Condition wanted, CancellationToken cancellation)
    {
        await runtime.Generations.RefreshAsync(_generation, cancellation);
        var index = (await AskAsync(HttpMethod.Get, "", null, cancellation))[_generation.PhysicalName];
        var mappings = index?["mappings"] ?? new JsonObject();
        if (mappings["_source"] is not null || (index?["settings"]?["index"] is { } settings && MayChangeDocuments(settings)))
        {
            throw new IndexUnfitException("its _source mapping, a derived source or a pipeline may change its documents.");
        }

        var held = await CountAsync(null, cancellation);
        if (held != live.Progress.Counts.Written)
        {
            await RequireUnmovedAsync(cancellation);
            throw new IndexUnfitException(
                $"it holds {held} documents, where {live.Progress.Counts.Written} were written. {Rebuild}");
        }

        var query = new DocumentFilter(live.Definition, mappings).For(wanted);
        return (query, query is null ? held : await CountAsync(query, cancellation));
    }

    private static bool MayChangeDocuments(JsonNode settings) =>
        (settings["default_pipeline"] ?? settings["final_pipeline"] ?? settings["search"]?["default_pipeline"]) is not null
        || settings["derived_source"]?["enabled"]?.ToString() == "true";

    private async Task<string> CopyAsync(JsonObject? query, long expected, CancellationToken cancellation)
    {
        var path = scan.Scratch.Value.NewPath();
        await using var file = File.Create(path, bufferSize: 1 << 16);
        await using var hits = new IndexScan(runtime.OpenSearch) { Query = query }
            .ReadAsync(_generation.PhysicalName, cancellation).GetAsyncEnumerator(cancellation);

        // The first page opens the point in time. A plan is stored before its first write, so if there is none yet, that
        // point holds exactly the committed batches.
        var hasMore = await hits.MoveNextAsync();
        await RequireUnmovedAsync(cancellation);
        for (; hasMore; hasMore = await hits.MoveNextAsync())
        {
            file.Write(hits.Current.Source.Span);
            file.WriteByte((byte)'\n');
            expected--;
        }

        return expected == 0 ? path : throw new IndexUnfitException("its documents changed while they were being read.");
    }

    private async Task RequireUnmovedAsync(CancellationToken cancellation)
    {
        var now = (await indexes.InspectAsync(Name.Key(), cancellation)).State.Live;
        if (now is not { Progress.Open: null } || (now.Token, now.Progress.Batches) != (live.Token, live.Progress.Batches))
        {
            throw new IndexUnfitException("a batch is being written.");
        }
    }

    private async Task<long> CountAsync(JsonObject? query, CancellationToken cancellation)
    {
        var body = query is null ? null : new JsonObject { ["query"] = query.DeepClone() };
        return (long?)(await AskAsync(HttpMethod.Post, "/_count", body, cancellation))["count"] ?? -1;
    }

    private async Task<JsonObject> AskAsync(HttpMethod method, string action, JsonObject? body, CancellationToken cancellation)
    {
        var path = $"/{OpenSearchClient.Segment(_generation.PhysicalName)}{action}";
        var reply = await (body is null
            ? runtime.OpenSearch.SendAsync(method, path, cancellation)
            : runtime.OpenSearch.SendAsync(method, path, body, cancellation));
        return reply.Require($"read '{_generation.Alias}'").Json();
    }
}
