using Flint.OpenSearch.Tables.Options;

namespace Flint.OpenSearch.Writing;

/// <summary>The checked options that say how rows become documents.</summary>
internal sealed class WriteOptions
{
    private const string OperationKey = "write.operation";
    private const string HandlersKey = "write.rest.error.handlers";

    public WriteOptions(TableOptions options)
    {
        Operation = Enum.Parse<WriteOperation>(
            OneOf(options, OperationKey, "index", "create", "update", "upsert", "delete"), ignoreCase: true);
        Id = ValueSource.Parse(options.Text("mapping.id", "write.id_name"));
        OmitsId = Id?.Field is { } field && field == options.Text("write.id_name") && options.Flag("ignore.id_column") != false;
        Routing = ValueSource.Parse(options.Text("mapping.routing"));
        Version = ValueSource.Parse(options.Text("mapping.version"));
        VersionType = OneOf(options, "mapping.version.type", "external", "external_gt", "external_gte");
        Included = options.List("mapping.include");
        Excluded = options.List("mapping.exclude");
        TakesJson = options.Flag("input.json") ?? false;
        WritesNull = options.Flag("spark.dataframe.write.null") ?? false;
        Pipeline = options.Text("ingest.pipeline")?.Trim() is { Length: > 0 } pipeline ? pipeline : null;
        RetriesOnConflict = options.Whole(0, "update.retry.on.conflict") ?? 0;
        CreatesIndex = (options.Flag("index.auto.create") ?? true)
            && Operation is not (WriteOperation.Update or WriteOperation.Delete);
        RefreshesAtEnd = options.Flag("batch.write.refresh") ?? true;
        DropsRefused = options.List(HandlersKey).Contains("log");
        ScriptKey = options.Keys.FirstOrDefault(key => OptionKeys.IsIn(key, ["update.script*"]));
    }

    public WriteOperation Operation { get; }

    public ValueSource? Id { get; }

    /// <summary>Whether the id's field is left out of the document, as in Flint.</summary>
    public bool OmitsId { get; }

    public ValueSource? Routing { get; }

    public ValueSource? Version { get; }

    public string VersionType { get; }

    public IReadOnlyList<string> Included { get; }

    public IReadOnlyList<string> Excluded { get; }

    /// <summary>Whether a row's only column is the document's text.</summary>
    public bool TakesJson { get; }

    public bool WritesNull { get; }

    public string? Pipeline { get; }

    public int RetriesOnConflict { get; }

    public bool CreatesIndex { get; }

    public bool RefreshesAtEnd { get; }

    /// <summary>Whether refused documents are a warning instead of an error.</summary>
    public bool DropsRefused { get; }

    /// <summary>An option that asks for a scripted update, if there is one.</summary>
    public string? ScriptKey { get; }

    public bool Merges => Operation is WriteOperation.Update or WriteOperation.Upsert;

    /// <summary>Whether order decides between two rows with one id. Otherwise OpenSearch refuses one of them.</summary>
    public bool LaterRowWins => Operation != WriteOperation.Create && (Version is null || VersionType == "external_gte");

    public bool NeedsId => Merges || Operation == WriteOperation.Delete || Version is not null;

    /// <summary>The first choice is the default.</summary>
    private static string OneOf(TableOptions options, string key, params string[] choices) =>
        (options.Text(key)?.Trim().ToLowerInvariant() ?? choices[0]) is var chosen && choices.Contains(chosen)
            ? chosen
            : throw options.Refuse($"one of {string.Join(", ", choices)}", key);

    /// <summary>Refuses options that are each valid, but with which nothing can be written.</summary>
    public void RequireUsable()
    {
        if (ScriptKey is not null)
        {
            throw TableOptions.Invalid($"The option {ScriptKey} is not supported: a retried request would run the script twice. "
                + "Compute the new value in the query.");
        }

        if (Pipeline is not null && Merges)
        {
            throw TableOptions.Invalid("OpenSearch runs no ingest.pipeline on an update. Remove it, or change write.operation.");
        }

        if (Version is not null && Operation is not (WriteOperation.Index or WriteOperation.Delete))
        {
            throw TableOptions.Invalid("mapping.version works only if write.operation is index or delete. Remove one of them.");
        }
    }
}
