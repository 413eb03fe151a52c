using System.Collections.Concurrent;
using System.Diagnostics.Tracing;
using Flint.Tests.Service;
using Flint.Tests.Sources;

namespace Flint.Tests.Skipping;

[Collection(nameof(S3Server))]
public sealed class S3SkippingTests(S3Server s3)
{
    [SkippableFact]
    public async Task An_object_is_downloaded_only_if_it_may_match_or_has_changed()
    {
        var bucket = await s3.NewBucketAsync();
        await Task.WhenAll(Enumerable.Range(1, 3).Select(n => s3.PutAsync(bucket, $"t/{n}.csv", $"{n}\n")));
        await using var flint = await TestFlint.StartAsync(options => options with { Sources = new() { S3 = s3.Options } });
        await flint.RunAsync(
            $"CREATE TABLE t (n INT) USING csv LOCATION 's3://{bucket}/t'",
            "CREATE SKIPPING INDEX ON t (n MIN_MAX) WITH (incremental_refresh = true)",
            "REFRESH SKIPPING INDEX ON t");

        Assert.Equal(["2.csv"], await DownloadsAsync(rows: 1));
        await s3.PutAsync(bucket, "t/1.csv", "2\n");
        await s3.PutAsync(bucket, "t/3.csv", "3\n4\n");
        Assert.Equal(["1.csv", "2.csv", "3.csv"], await DownloadsAsync(rows: 2));
        await flint.SqlAsync("REFRESH SKIPPING INDEX ON t");
        Assert.Equal(["1.csv", "2.csv"], await DownloadsAsync(rows: 2));
        Assert.Equal(1, await flint.FilesReadAsync("SELECT n FROM t WHERE n = 3"));

        async Task<string[]> DownloadsAsync(int rows)
        {
            using var requests = new SentRequests();
            Assert.Equal(rows, (await flint.RowsAsync("SELECT n FROM t WHERE n = 2")).Length);
            var targets = requests.Paths.Where(path => path.Contains(bucket)).Select(path => path.Split('/')[^1]);
            return [.. targets.Where(name => name.EndsWith(".csv", StringComparison.Ordinal)).Distinct().Order()];
        }
    }

    [SkippableTheory]
    [InlineData("1\n", "2\n", "[1] [2]", true)]
    [InlineData("1", "2\n", "[12]", false)]
    public async Task A_covering_index_meets_a_grown_object_only_between_records(
        string start, string growth, string rows, bool isUsed)
    {
        const string Query = "SELECT n FROM t WHERE n > 0";
        var bucket = await s3.NewBucketAsync();
        await s3.PutAsync(bucket, "t/other.csv", "0\n");
        await s3.PutAsync(bucket, "t/grown.csv", start);
        await using var flint = await TestFlint.StartAsync(options => options with { Sources = new() { S3 = s3.Options } });
        await flint.RunAsync(
            $"CREATE TABLE t (n INT) USING csv LOCATION 's3://{bucket}/t'",
            "CREATE INDEX ix ON t (n) WITH (incremental_refresh = true)",
            "REFRESH INDEX ix ON t");
        await s3.PutAsync(bucket, "t/grown.csv", start + growth);

        foreach (var statement in new[] { "SELECT 1", "REFRESH INDEX ix ON t" })
        {
            await flint.SqlAsync(statement);
            Assert.Equal(rows, string.Join(' ', await flint.SameRowsAsync(Query)));
            Assert.Equal(isUsed, (await flint.ExplainAsync(Query)).Contains("is used"));
        }
    }

    /// <summary>What any HTTP client of this process asks for.</summary>
    private sealed class SentRequests : EventListener
    {
        public ConcurrentQueue<string> Paths { get; } = [];

        protected override void OnEventSourceCreated(EventSource eventSource)
        {
            if (eventSource.Name == "System.Net.Http")
            {
                EnableEvents(eventSource, EventLevel.Informational);
            }
        }

        protected override void OnEventWritten(EventWrittenEventArgs eventData)
        {
            if (eventData.EventName == "RequestStart")
            {
                Paths.Enqueue((string)eventData.Payload[eventData.PayloadNames.IndexOf("pathAndQuery")]);
            }
        }
    }
}
