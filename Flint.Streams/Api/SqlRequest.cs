namespace Flint.Streams;

/// <summary>One statement, and the setting in which it runs.</summary>
public sealed record SqlRequest(string Sql)
{
    /// <summary>The current database, as <c>database</c> or <c>catalog.database</c>.</summary>
    public string? Database { get; init; }

    /// <summary>Requests with one session name share USE and temporary views.</summary>
    public string? Session { get; init; }

    /// <summary>The local folders that the statement may read or write. Null allows all.</summary>
    public IReadOnlyList<string>? AllowedRoots { get; init; }

    /// <summary>Awaited once before a statement that runs a query for its caller.</summary>
    internal Func<Task>? BeforeQuery { get; init; }
}
