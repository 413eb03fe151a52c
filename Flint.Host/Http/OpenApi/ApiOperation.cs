namespace Flint.Host.Http.OpenApi;

/// <summary>What the description says of one route.</summary>
/// <param name="Answer">The name of a schema, with <c>[]</c> after it for an array, or else a media type.</param>
internal sealed record ApiOperation(string Method, string Path, string Id, string Summary, string Answer)
{
    /// <summary>The name of the body's schema.</summary>
    public string? Takes { get; init; }

    /// <summary>A parameter object, as JSON.</summary>
    public string? Query { get; init; }

    public bool NeedsNoToken { get; init; }

    public static IEnumerable<ApiOperation> All() =>
    [
        new("POST", "/v1/sql", "runSql", "Runs one statement, and answers with all of its rows.", "SqlResult")
        {
            Takes = "SqlRequest",
        },
        Get("/v1/indexes", "listIndexes", "The status of every index.", "IndexStatus[]"),
        Get("/v1/indexes/{name}", "getIndex", "The status of one index.", "IndexStatus"),
        Get("/v1/indexes/{name}/dead-letters", "listDeadLetters", "Its dead letters, newest first.", "DeadLetter[]") with
        {
            Query = """{"name": "limit", "schema": {"type": "integer", "minimum": 1, "maximum": 10000, "default": 100}}""",
        },
        Get("/v1/indexes/{name}/history", "getHistory", "Its recent batches, and their sums over time.", "IndexHistory"),
        Command("pause", "Stops its job, also across restarts."),
        Command("refresh", "Does what REFRESH does, and answers when it is done.") with
        {
            Query = """{"name": "full", "description": "Rebuilds it.", "schema": {"type": "boolean", "default": false}}""",
        },
        Command("resume", "Lets a paused job go on."),
        Command("recover", "Does what RECOVER INDEX JOB does."),
        Command("drop", "Does what DROP does. The data stays until it is vacuumed."),
        Command("vacuum", "Deletes the data of a dropped index."),
        Get("/v1/timelines", "getTimelines", "The throughput and lag of every index over time.", "Timelines"),
        Get("/v1/catalogs/{catalog}/databases", "listDatabases", "The names of a catalog's databases.", "Name[]"),
        Get("/v1/catalogs/{catalog}/databases/{database}", "getDatabase", "A database, if it exists.", "Database"),
        Get("/v1/catalogs/{catalog}/databases/{database}/tables", "listTables", "The names of its tables.", "Name[]"),
        Get("/v1/catalogs/{catalog}/databases/{database}/tables/{table}", "getTable", "Its columns and properties.", "Table"),
        Get("/healthz", "getHealth", "Succeeds while the process lives.", "Probe") with { NeedsNoToken = true },
        Get("/readyz", "getReadiness", "Succeeds while the journal and OpenSearch can be used.", "Probe") with
        {
            NeedsNoToken = true,
        },
        Get("/metrics", "getMetrics", "The metrics, in the text format of Prometheus.", "text/plain"),
        Get("/openapi.json", "getDescription", "This description.", "application/json"),
    ];

    private static ApiOperation Get(string path, string id, string summary, string answer) =>
        new("GET", path, id, summary, answer);

    private static ApiOperation Command(string verb, string summary) =>
        new("POST", $"/v1/indexes/{{name}}/{verb}", $"{verb}Index", summary, "CommandOutcome");
}
