namespace Flint.Benchmarks.Measuring;

/// <summary>What results are compared by: how many documents there are, and the sum of their <c>sent_bytes</c>.</summary>
internal readonly record struct Totals(long Documents, long SentBytes)
{
    public static Totals operator +(Totals left, Totals right) =>
        new(left.Documents + right.Documents, left.SentBytes + right.SentBytes);

    public static Totals operator -(Totals left, Totals right) =>
        new(left.Documents - right.Documents, left.SentBytes - right.SentBytes);

    public void MustBe(Totals expected)
    {
        if (this != expected)
        {
            throw new BenchmarkException($"The result is wrong: it is {this}, and should be {expected}.");
        }

        if (Documents == 0)
        {
            throw new BenchmarkException("The result is empty, so nothing was checked. Give more rows or files.");
        }
    }
}
