namespace Flint.Engine;

internal sealed record EngineOptions
{
    /// <summary>Where work that outgrows memory goes. By default, the system's folder for temporary files.</summary>
    public string? SpillDirectory { get; init; }

    /// <summary>What all queries together may hold before they spill. By default, most of the machine's memory.</summary>
    public long? MemoryLimitBytes { get; init; }

    /// <summary>By default, one for each core.</summary>
    public int? Threads { get; init; }
}
