namespace Flint.Streams;

/// <summary>A PostgreSQL database that holds the journal. Flint creates its tables in the connection's first schema.</summary>
public sealed record PostgresOptions
{
    /// <summary>As Npgsql takes it, such as <c>Host=db;Database=flint;Username=flint;SSL Mode=VerifyFull</c>.</summary>
    public required string ConnectionString { get; init; }

    /// <summary>Takes the place of any in the connection string.</summary>
    public string? Password { get; init; }

    /// <summary>Leaves out both, as either may hold the password.</summary>
    public override string ToString() => nameof(PostgresOptions);
}
