using Flint.Benchmarks.Logs;
using Flint.Benchmarks.Measuring;
using Flint.Benchmarks.Servers;

namespace Flint.Benchmarks.Workloads;

/// <summary>The windows view over S3. The baseline downloads the objects to files, and then queries those.</summary>
internal static class S3Refresh
{
    /// <summary>Gives no figure if there is no server.</summary>
    public static async Task<Figure[]> RunAsync(Testbed testbed)
    {
        await using var s3 = await LocalS3.StartAsync();
        if (s3 is null)
        {
            await Console.Error.WriteLineAsync(LocalS3.Absence);
            return [];
        }

        var bucket = await s3.NewBucketAsync();
        var keys = new List<string>();
        foreach (var file in Directory.GetFiles(testbed.Logs.Write(testbed.Folders, LogFormat.Json)).Order())
        {
            keys.Add(Path.GetFileName(file));
            await s3.PutAsync(bucket, keys[^1], await File.ReadAllBytesAsync(file));
        }

        var refresh = Refresh.OfView(
            LogFormat.Json.TableAt($"s3://{bucket}/"),
            WindowedView.Windows.Create("logs", Refresh.InBatchesOfTenFiles),
            () => DownloadAndQueryAsync(s3, bucket, keys, testbed.Folders.NewScratch()));
        var cost = await refresh.MeasureAsync(
            testbed,
            $"flint.s3.endpoint={s3.Options.Endpoint}",
            $"flint.s3.access-key={s3.Options.AccessKey}",
            $"flint.s3.secret-key={s3.Options.SecretKey}");
        await Parallel.ForEachAsync(keys, async (key, token) => await s3.Client.DeleteObjectAsync(bucket, key, token));
        await s3.Client.DeleteBucketAsync(bucket);
        return cost.Against(Workload.SourceRatio);
    }

    private static async Task<Baseline> DownloadAndQueryAsync(LocalS3 s3, string bucket, List<string> keys, string folder)
    {
        var limit = new ParallelOptions { MaxDegreeOfParallelism = s3.Options.ParallelDownloads };
        var download = await Timing.OfAsync(() => Parallel.ForEachAsync(keys, limit, async (key, token) =>
        {
            using var response = await s3.Client.GetObjectAsync(bucket, key, token);
            await using var file = File.Create(Path.Join(folder, key));
            await response.ResponseStream.CopyToAsync(file, 1 << 20, token);
        }));
        var query = Baseline.OfQuery(WindowedView.Windows.Totals(LogFormat.Json.ScanOf(folder)));
        Directory.Delete(folder, recursive: true);
        return query with { Time = download + query.Time };
    }
}
