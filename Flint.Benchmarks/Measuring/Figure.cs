namespace Flint.Benchmarks.Measuring;

/// <summary>One measurement, and its target if it has one.</summary>
internal sealed record Figure(string Name, double Value, int Decimals = 2)
{
    public double? AtMost { get; init; }

    public double? AtLeast { get; init; }

    public static Figure Seconds(string name, TimeSpan time) => new($"{name}, s", time.TotalSeconds, Decimals: 3);

    public static Figure Megabytes(string name, long bytes) => new($"{name}, MB", bytes / (double)(1 << 20), Decimals: 0);

    public static Figure Count(string name, long count) => new(name, count, Decimals: 0);

    public override string ToString()
    {
        var target = (AtMost, AtLeast) switch
        {
            ({ } most, _) => Verdict($"at most {most}", Value <= most),
            (_, { } least) => Verdict($"at least {least}", Value >= least),
            _ => "",
        };
        return $"{Name,-28}{Value.ToString($"N{Decimals}", null),12}{target}";
    }

    private static string Verdict(string target, bool met) => $"   {target,-14}{(met ? "met" : "MISSED")}";
}
