namespace Flint.Benchmarks.Measuring;

/// <summary>A workload could not run, or its result was wrong.</summary>
internal sealed class BenchmarkException(string message) : Exception(message);
