using Amazon.Runtime;
using Flint.Sql.Errors;
using Flint.Sql.Planning;
using Flint.Streams.Sources;
using Microsoft.AspNetCore.Http;

namespace Flint.Tests.Sources;

[Collection(nameof(S3Server))]
public sealed class S3SourceTests(S3Server s3) : IDisposable
{
    private SourceBench _bench;
    private string _bucket;

    public void Dispose() => _bench?.Dispose();

    [SkippableTheory]
    [MemberData(nameof(ListingCases.All), MemberType = typeof(ListingCases))]
    public async Task A_location_selects_the_same_objects_as_it_does_files(string glob, string option, string[] expected)
    {
        await ConnectAsync();
        await Task.WhenAll(ListingCases.Files.Select(name => s3.PutAsync(_bucket, $"logs/{name}", name)));
        await s3.PutAsync(_bucket, "logs-of-others/a.log", "not ours");

        var declared = SourceBench.Declare("text", $"s3a://{_bucket}/logs/{glob}", "value STRING", option == "" ? [] : [option]);
        Assert.Equal(expected, await (await _bench.ReaderAsync(declared)).QueryAsync());
    }

    [SkippableFact]
    public async Task A_filter_that_matches_no_object_draws_a_notice()
    {
        await ConnectAsync();
        await s3.PutAsync(_bucket, "logs/a.txt", "one");
        var reader = await _bench.ReaderAsync(
            SourceBench.Declare("text", $"s3://{_bucket}/logs/", "value STRING", ["pathGlobFilter=*.log"]));

        Assert.Empty(await reader.ReadAsync());
        Assert.Matches("pathGlobFilter matches none.*logs/a.txt", reader.Notices);

        await s3.PutAsync(_bucket, "logs/b.log", "two");
        Assert.Equal(["two"], await reader.ReadAsync());
        Assert.Empty(reader.Notices);
    }

    [SkippableFact]
    public async Task A_listing_goes_on_past_its_first_page()
    {
        var reader = await LinesAsync();
        await Parallel.ForAsync(0, 1001, async (number, _) => await s3.PutAsync(_bucket, $"logs/{number}", "x"));

        Assert.Equal(1001, (await reader.DiscoverAsync()).Ranges.DistinctBy(range => range.Name).Count());
    }

    [SkippableFact]
    public async Task An_object_is_read_once_whatever_its_name_and_time()
    {
        var reader = await LinesAsync();
        foreach (var name in new[] { "m", "a", "z" })
        {
            await s3.PutAsync(_bucket, $"logs/{name}", "same");
            Assert.Equal(["same"], await reader.ReadAsync());
        }

        reader.Restart();
        Assert.Empty((await reader.DiscoverAsync()).Batches);
    }

    [SkippableFact]
    public async Task An_object_uploaded_again_is_continued_if_it_has_only_grown_and_is_otherwise_new_and_reported()
    {
        var reader = await LinesAsync();
        await s3.PutAsync(_bucket, "logs/a", "one\n");
        var planned = await reader.DiscoverAsync();
        await s3.PutAsync(_bucket, "logs/a", "one\ntwo\n");
        Assert.Equal(["one"], await reader.ReadAsync(planned));
        Assert.Equal(["two"], await reader.ReadAsync());

        await s3.PutAsync(_bucket, "logs/a", "uno\ndos\ntres\n");
        Assert.Equal(["uno", "dos", "tres"], await reader.ReadAsync());
        Assert.Matches("replaced.*logs/a", reader.Notices);

        await s3.DeleteAsync(_bucket, "logs/a");
        Assert.Empty(await reader.ReadAsync());
        Assert.Matches("removed.*logs/a", reader.Notices);
    }

    [SkippableFact]
    public async Task An_upload_that_ends_within_a_line_loses_no_row_when_it_grows()
    {
        var text = await LinesAsync();
        var json = await _bench.ReaderAsync(SourceBench.Declare("json", $"s3://{_bucket}/events", "k STRING"));
        await s3.PutAsync(_bucket, "logs/a", "one");
        await s3.PutAsync(_bucket, "events/a", "{\"k\": \"a\"}\n{\"k\": ");
        Assert.Equal(["one"], await text.ReadAsync());
        Assert.Equal(["a"], await json.ReadAsync());

        await s3.PutAsync(_bucket, "logs/a", "one\ntwo\n");
        await s3.PutAsync(_bucket, "events/a", "{\"k\": \"a\"}\n{\"k\": \"b\"}\n");

        Assert.Equal(["two"], await text.ReadAsync());
        Assert.Equal(["b"], await json.ReadAsync());
    }

    [SkippableTheory]
    [InlineData("uno\n")]
    [InlineData(null)]
    public async Task A_planned_object_that_was_overwritten_or_removed_is_an_error(string? replacement)
    {
        var reader = await LinesAsync();
        await s3.PutAsync(_bucket, "logs/a", "one\n");
        var planned = await reader.DiscoverAsync();
        await (replacement is null ? s3.DeleteAsync(_bucket, "logs/a") : s3.PutAsync(_bucket, "logs/a", replacement));

        Assert.Equal("INPUT_LOST", (await Assert.ThrowsAsync<FlintException>(() => reader.ReadAsync(planned))).Code);
        Assert.Equal(0, ScratchBytes());
    }

    [SkippableTheory]
    [InlineData(100)]
    [InlineData(100 << 20)]
    public async Task Downloads_stay_within_scratch_space_and_what_does_not_fit_is_read_in_place(int scratchBytes)
    {
        var reader = await LinesAsync(new() { MaxScratchBytes = scratchBytes });
        var lines = Enumerable.Range(10_000, 9000).Select(number => number + new string('x', 1000)).ToList();
        await s3.PutAsync(_bucket, "logs/large", string.Join('\n', lines));
        await s3.PutAsync(_bucket, "logs/small.gz", SourceBench.Gzip("small\n"));

        using (var input = await reader.Source.OpenAsync([.. (await reader.DiscoverAsync()).Ranges], 0, default))
        {
            Assert.InRange(ScratchBytes(), 1, scratchBytes);
            Assert.Equal([.. lines, "small"], reader.Scan(input.Input).Select(found => found.Row).Order(StringComparer.Ordinal));
        }

        Assert.Equal(0, ScratchBytes());
    }

    [SkippableTheory]
    [InlineData(0)]
    [InlineData(1 << 20)]
    public async Task Parquet_is_inserted_into_partitions_and_inferred_from_them(int scratchBytes)
    {
        await ConnectAsync(new() { MaxScratchBytes = scratchBytes });
        var declared = SourceBench.Declare("parquet", $"s3://{_bucket}", "id INT, zone STRING") with { PartitionedBy = ["zone"] };
        var table = await _bench.DefineAsync(declared);
        using var session = SourceBench.Engine.OpenSession();
        foreach (var id in new[] { 1, 2 })
        {
            var plan = new QueryPlan($"SELECT {id} AS o0, 'a/b' AS o1", table.Columns, []);
            await _bench.Sources.InsertAsync(table, session, plan, overwrite: true, [], default);
        }

        Assert.Equal(
            ["2|a/b"], await (await _bench.ReaderAsync(SourceBench.Declare("parquet", $"s3://{_bucket}", ""))).QueryAsync());
    }

    [SkippableFact]
    public async Task Checkpoint_files_reach_another_process_and_leave_their_neighbours_alone()
    {
        await ConnectAsync();
        await s3.PutAsync(_bucket, "state/10/1-a", "a neighbour");
        _bench.Write("staged", "partials");
        await _bench.Sources.OpenCheckpoint($"s3://{_bucket}/state/1").PutAsync("1-a", _bench.PathOf("staged"), default);

        using var other = new SourceBench(new() { S3 = s3.Options });
        var store = other.Sources.OpenCheckpoint($"s3://{_bucket}/state/1");
        Assert.Equal(["1-a"], await store.ListAsync(default));
        Assert.Equal("partials", File.ReadAllText(await store.FetchAsync("1-a", default)));
        Assert.Null(await store.FetchAsync("1", default));

        await store.DeleteAsync("never there", default);
        await store.DeleteAllAsync(default);
        Assert.Null(await store.FetchAsync("1-a", default));
        Assert.Equal(["1-a"], await other.Sources.OpenCheckpoint($"s3://{_bucket}/state/10").ListAsync(default));
    }

    [SkippableFact]
    public async Task A_checkpoint_file_of_several_parts_comes_back_whole()
    {
        await ConnectAsync();
        var content = new byte[(32 << 20) + 1000];
        new Random(1).NextBytes(content);
        _bench.Write("staged", content);
        await _bench.Sources.OpenCheckpoint($"s3://{_bucket}").PutAsync("large", _bench.PathOf("staged"), default);

        using var other = new SourceBench(new() { S3 = s3.Options });
        var fetched = await other.Sources.OpenCheckpoint($"s3://{_bucket}").FetchAsync("large", default);
        Assert.True(content.AsSpan().SequenceEqual(File.ReadAllBytes(fetched)));
    }

    [SkippableFact]
    public async Task A_missing_bucket_is_refused_when_the_table_is_created()
    {
        await ConnectAsync();
        var declared = SourceBench.Declare("json", $"s3://{_bucket}-not/logs", "id INT");
        Assert.Equal("S3_BUCKET_NOT_FOUND", (await Assert.ThrowsAsync<FlintException>(() => _bench.DefineAsync(declared))).Code);
    }

    [Theory]
    [InlineData(403, "AccessDenied", ErrorKind.Forbidden)]
    [InlineData(503, "SlowDown", ErrorKind.Unavailable)]
    public async Task Injected_credentials_assume_the_role_and_faults_are_told_apart(int status, string code, ErrorKind expected)
    {
        var signers = new List<string>();
        await using var aws = await FakeWebService.StartAsync(request =>
        {
            signers.Add(request.Headers.Authorization.ToString().Split('=', '/')[1]);
            return Task.FromResult(request.Method == "POST"
                ? Results.Text($"""
                    <AssumeRoleResponse><AssumeRoleResult><Credentials>
                    <AccessKeyId>ROLE</AccessKeyId><SecretAccessKey>secret</SecretAccessKey><SessionToken>token</SessionToken>
                    <Expiration>{DateTime.UtcNow.AddHours(1):O}</Expiration>
                    </Credentials></AssumeRoleResult></AssumeRoleResponse>
                    """, "text/xml")
                : Results.Text($"<Error><Code>{code}</Code><Message>No</Message></Error>", "text/xml", statusCode: status));
        });
        Environment.SetEnvironmentVariable("AWS_EC2_METADATA_DISABLED", "true");
        var options = new S3Options { Endpoint = aws.Url, RoleArn = "arn:aws:iam::123456789012:role/reader" };
        _bench = new(new() { S3 = options }, new BasicAWSCredentials("INJECTED", "secret"));

        var error = await Assert.ThrowsAsync<FlintException>(
            () => _bench.DefineAsync(SourceBench.Declare("json", "s3://logs/", "id INT")));
        Assert.Equal(expected, error.Kind);
        Assert.Equal(["INJECTED", "ROLE"], signers.Distinct());
    }

    private long ScratchBytes() =>
        new DirectoryInfo(_bench.Scratch).GetFiles("*", SearchOption.AllDirectories).Sum(file => file.Length);

    private async Task ConnectAsync(SourceOptions? options = null)
    {
        _bucket = await s3.NewBucketAsync();
        _bench = new((options ?? new()) with { S3 = s3.Options });
    }

    private async Task<TableReader> LinesAsync(SourceOptions? options = null)
    {
        await ConnectAsync(options);
        return await _bench.ReaderAsync(SourceBench.Declare("text", $"s3://{_bucket}/logs", "value STRING"));
    }
}
