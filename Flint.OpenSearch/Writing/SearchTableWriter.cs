using Flint.OpenSearch.Client;
using Flint.OpenSearch.Tables;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Writing;

/// <param name="Written">Documents that were added, changed or deleted.</param>
public sealed record WriteResult(long Written, IReadOnlyList<string> Warnings);

/// <summary>One write to a table in OpenSearch. Each document is written once, or named in the error.</summary>
internal sealed class SearchTableWriter
{
    private static readonly TimeSpan CleanUpLimit = TimeSpan.FromSeconds(10);

    private readonly SearchTable _table;
    private readonly WriteOptions _options;
    private readonly IndexPattern _target;
    private readonly IReadOnlyList<Column> _columns;
    private readonly FieldSelection _selection;
    private readonly TargetIndexes _targets;
    private readonly Persistence _persist;

    /// <summary>Checks the options against the columns, and sends nothing.</summary>
    /// <param name="columns">None for documents without a schema.</param>
    public SearchTableWriter(SearchTable table, IReadOnlyList<Column> columns, Persistence persist)
    {
        _table = table;
        _options = new WriteOptions(table.Options);
        _target = new IndexPattern(table.WriteResource);
        _columns = _options.TakesJson ? [] : columns;
        _selection = new FieldSelection(_options, _columns);
        _targets = new TargetIndexes(table.Client, _options, _selection.KeptColumns);
        _persist = persist;
        WriteRules.Check(_options, _target, columns);
    }

    /// <summary>Whether a row's only column is the document's text.</summary>
    public bool TakesJson => _options.TakesJson;

    private OpenSearchClient Client => _table.Client;

    /// <summary>A refused document does not keep the others from being written.</summary>
    public async Task<WriteResult> AppendAsync(IAsyncEnumerable<ReadOnlyMemory<byte>> documents, CancellationToken ct)
    {
        var pump = Pump(_target, isAllOrNothing: false);
        try
        {
            await pump.RunAsync(documents, ct);
            await RefreshAsync(pump, ct);
        }
        catch (FlintException fault) when (pump.Tally.Written > 0 || fault.Kind == ErrorKind.Unavailable)
        {
            throw Restate(fault, $"Rows known to be written, which stay: {pump.Tally.Written}.{pump.Tally.NameRefused()}");
        }

        RequireAccepted(pump.Tally, $"The other {pump.Tally.Written} were written.");
        return ResultOf(pump.Tally);
    }

    /// <summary>Fills an index that is missing or empty. If that fails, an index that it created is deleted.</summary>
    public async Task<WriteResult> FillAsync(IAsyncEnumerable<ReadOnlyMemory<byte>> documents, CancellationToken ct)
    {
        if (!_target.IsFixed)
        {
            return await AppendAsync(documents, ct);
        }

        if (await _targets.HoldsDocumentsAsync(_target.Text, ct))
        {
            throw new FlintException(ErrorKind.Conflict, "TABLE_OR_VIEW_ALREADY_EXISTS",
                $"'{_target.Text}' already holds documents. Create the table without AS, and then use INSERT.");
        }

        var pump = Pump(_target, isAllOrNothing: true);
        try
        {
            await pump.RunAsync(documents, ct);
            RequireAccepted(pump.Tally, "The table was not created.");
            await RefreshAsync(pump, ct);
            return ResultOf(pump.Tally);
        }
        catch (Exception fault)
        {
            var isDeleted = false;
            await TryAsync(async limit => isDeleted = await _targets.DeleteCreatedAsync(limit));
            if (fault is FlintException known && !isDeleted && pump.Tally.Written > 0)
            {
                throw Restate(known, $"Rows written to '{_target.Text}', which stay: {pump.Tally.Written}.");
            }

            throw;
        }
    }

    /// <summary>Readers see the old documents or all the new ones. If anything fails, the old ones stay.</summary>
    public async Task<WriteResult> OverwriteAsync(IAsyncEnumerable<ReadOnlyMemory<byte>> documents, CancellationToken ct)
    {
        WriteRules.CheckOverwrite(_options, _target, _table.Reading);
        IndexReplacement replacement = null!;
        await _persist(async () => replacement = await IndexReplacement.PlanAsync(Client, _target.Text, _targets, ct), ct);
        var pump = Pump(new IndexPattern(replacement.WriteAlias), isAllOrNothing: true, requiresAlias: true);
        try
        {
            await _persist(() => replacement.CreateAsync(ct), ct);
            await pump.RunAsync(documents, ct);
            RequireAccepted(pump.Tally, "The table is unchanged.");
            Client.NoteWrite(replacement.WriteAlias);
            await _persist(() => replacement.SwapAsync(ct), ct);
        }
        catch (FlintException fault) when (replacement.IsInDoubt)
        {
            throw Restate(fault, $"'{_target.Text}' holds either its old rows or all the new ones. Run the statement again.");
        }
        catch (Exception fault)
        {
            var wasDeleted = false;
            await TryAsync(async limit => wasDeleted = !await replacement.AbandonAsync(limit));
            if (wasDeleted && fault is FlintException { Code: ServerError.IndexMissingCode })
            {
                throw replacement.Overtaken();
            }

            throw;
        }

        var result = ResultOf(pump.Tally);
        return await TryAsync(replacement.TidyAsync) is { } cause
            ? result with { Warnings = [.. result.Warnings, $"'{_target.Text}' was replaced, but not tidied up: {cause}"] }
            : result;
    }

    private DocumentPump Pump(IndexPattern target, bool isAllOrNothing, bool requiresAlias = false) =>
        new(Client, _options, _selection, _targets, _persist)
        {
            Target = target,
            ShownAs = _target.Text,
            AreRows = _columns.Count > 0,
            RequiresAlias = requiresAlias,
            StopsAtRefusal = isAllOrNothing && !_options.DropsRefused,
        };

    private async Task RefreshAsync(DocumentPump pump, CancellationToken ct)
    {
        List<string> indices = _options.RefreshesAtEnd && pump.Tally.Written + pump.Tally.Superseded > 0 ? [.. pump.Indices] : [];
        indices.ForEach(Client.NoteWrite);
        foreach (var index in indices)
        {
            await _persist(() => Client.RefreshAsync(index, ct), ct);
        }
    }

    private void RequireAccepted(WriteTally tally, string outcome)
    {
        if (tally.Refused > 0 && !_options.DropsRefused)
        {
            throw new FlintException(ErrorKind.Invalid, "DOCUMENTS_REFUSED", $"{Refusal(tally)} {outcome}{tally.NameRefused()}");
        }
    }

    private string Refusal(WriteTally tally) =>
        $"{tally.Refused} {(tally.Refused == 1 ? "row" : "rows")} could not be written to '{_target.Text}'.";

    private WriteResult ResultOf(WriteTally tally)
    {
        List<string> warnings = tally.Refused > 0 ? [Refusal(tally) + tally.NameRefused()] : [];
        if (tally.Superseded > 0)
        {
            warnings.Add($"'{_target.Text}' already held the same version or a newer one for {tally.Superseded} of the rows.");
        }

        return new WriteResult(tally.Written, warnings);
    }

    private static FlintException Restate(FlintException fault, string outcome) =>
        new(fault.Kind, fault.Code, $"{fault.Message} {outcome}", fault);

    /// <summary>Runs even after a cancellation. Gives the cause of a failure, which must not hide the write's result.</summary>
    private static async Task<string?> TryAsync(Func<CancellationToken, Task> cleanUp)
    {
        using var limit = new CancellationTokenSource(CleanUpLimit);
        try
        {
            await cleanUp(limit.Token);
            return null;
        }
        catch (Exception fault) when (fault is FlintException or OperationCanceledException)
        {
            return fault is FlintException ? fault.Message : "OpenSearch did not answer in time.";
        }
    }
}
