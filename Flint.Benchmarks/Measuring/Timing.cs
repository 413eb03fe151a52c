using System.Diagnostics;

namespace Flint.Benchmarks.Measuring;

internal static class Timing
{
    public static async Task<TimeSpan> OfAsync(Func<Task> work)
    {
        var start = Stopwatch.GetTimestamp();
        await work();
        return Stopwatch.GetElapsedTime(start);
    }

    /// <summary>One after the other.</summary>
    public static async Task<List<T>> RepeatAsync<T>(int times, Func<Task<T>> trial)
    {
        var results = new List<T>();
        while (results.Count < times)
        {
            results.Add(await trial());
        }

        return results;
    }

    public static TimeSpan Median(this IReadOnlyCollection<TimeSpan> times) => times.Order().ElementAt(times.Count / 2);
}
