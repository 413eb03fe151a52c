using Flint.Benchmarks;

return await BenchmarkCommand.Define().Parse(args).InvokeAsync();
