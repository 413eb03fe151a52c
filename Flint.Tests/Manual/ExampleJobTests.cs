using System.IO.Compression;
using System.Text.RegularExpressions;
using Flint.Tests.Hosting;
using Flint.Tests.Sources;

namespace Flint.Tests.Manual;

/// <summary>Runs the jobs in config/ over their samples, and checks what they index.</summary>
public sealed class ExampleJobTests : IDisposable
{
    private readonly Workspace _workspace = new();

    public ExampleJobTests() => Repository.Copy("config", _workspace.Root);

    public void Dispose() => _workspace.Dispose();

    [Fact]
    public void Every_file_in_config_is_used_by_a_test_or_by_another_that_is()
    {
        var tests = string.Concat(Repository.Files("Flint.Tests", "*Tests.cs").Select(Repository.Read));
        var examples = string.Concat(Repository.Files("config", "*.conf").Select(Repository.Read));

        Assert.All(Repository.Files("config"), path => Assert.True(
            path.Split('/') switch
            {
                [_, "samples", var folder, ..] => examples.Contains($"samples/{folder}"),
                [.., var name] when name.EndsWith(".conf", StringComparison.Ordinal) => Names(tests, name),
                [.., var name] => Names(tests, name) || Names(examples, name),
                _ => false,
            },
            $"No test runs {path}."));

        static bool Names(string text, string file) => Regex.IsMatch(text, $"[\"/]{Regex.Escape(file)}\"");
    }

    [Fact]
    public async Task Nginx_logs_are_parsed_once_however_they_are_rotated()
    {
        await RunAsync("nginx.conf");
        Compress("samples/nginx/access.log.1", "samples/nginx/access.log.2.gz");
        File.Move(PathOf("samples/nginx/access.log"), PathOf("samples/nginx/access.log.1"));
        _workspace.Write("samples/nginx/access.log", "2024/05/01 10:02:00 [error] 7#7: a line of the error log\n \n");

        var report = await RunAsync("nginx.conf");

        Assert.Contains("nginx_requests: 8 rows read so far, 1 dead letter", report);
        await ExpectAsync(
            "SELECT time, client, method, path, status, bytes, referrer, left(agent, 6) AS agent FROM nginx.requests ORDER BY 1;"
            + "SELECT * FROM nginx.traffic ORDER BY 1",
            """
            time,client,method,path,status,bytes,referrer,agent
            2024-05-01T10:00:03.000000Z,203.0.113.7,GET,/,200,5120,,Mozill
            2024-05-01T10:00:04.000000Z,203.0.113.7,GET,/app.css,304,0,https://shop.example.com/,Mozill
            2024-05-01T10:00:41.000000Z,198.51.100.4,POST,/checkout,502,157,https://shop.example.com/cart,curl/8
            2024-05-01T10:01:07.000000Z,2001:db8::17,GET,/search,200,2048,,Mozill
            2024-05-01T10:01:20.000000Z,192.0.2.200,,,400,157,,
            2024-05-01T10:01:32.000000Z,198.51.100.4,POST,/checkout,200,311,https://shop.example.com/cart,curl/8
            minute,requests,errors,bytes,clients
            2024-05-01T10:00:00.000000Z,3,1,5277,2
            2024-05-01T10:01:00.000000Z,3,0,2516,3
            """);
    }

    [Fact]
    public async Task Load_balancer_logs_give_targets_and_failures_whatever_their_number_of_fields()
    {
        const string Delivered = "samples/load-balancer/2024/05/01/shop_20240501T1010Z.log";
        Compress(Delivered, $"{Delivered}.gz");

        await RunAsync("load-balancer.conf");

        await ExpectAsync("SELECT * FROM alb.targets ORDER BY 1, 2; SELECT * FROM alb.failures ORDER BY 1", """
            period,target,requests,errors,p99_seconds
            2024-05-01T10:00:00.000000Z,192.0.2.10:8080,2,0,0.048
            2024-05-01T10:00:00.000000Z,192.0.2.11:8080,2,2,0.87
            2024-05-01T10:05:00.000000Z,,1,1,
            2024-05-01T10:05:00.000000Z,192.0.2.10:8080,1,0,0.009
            time,client,target,status,target_status,method,url
            2024-05-01T10:01:19.900000Z,203.0.113.9,192.0.2.11:8080,500,500,POST,https://shop.example.com:443/checkout
            2024-05-01T10:04:58.700000Z,2001:db8::17,192.0.2.11:8080,504,,POST,https://shop.example.com:443/checkout
            2024-05-01T10:05:07.010000Z,198.51.100.23,,503,,GET,https://shop.example.com:443/cart
            """);
    }

    [Fact]
    public async Task Flow_logs_give_talkers_and_a_scan_that_spans_two_files()
    {
        await RunAsync("flow-logs.conf");

        await ExpectAsync("SELECT * FROM vpc.talkers ORDER BY bytes DESC; SELECT * FROM vpc.port_scans", """
            hour,srcaddr,dstaddr,bytes,packets
            2024-05-01T10:00:00.000000Z,192.0.2.10,203.0.113.7,100000,74
            2024-05-01T10:00:00.000000Z,203.0.113.7,192.0.2.10,4249,20
            2024-05-01T10:00:00.000000Z,2001:db8::17,2001:db8::1,900,5
            period,srcaddr,ports
            2024-05-01T10:00:00.000000Z,198.51.100.66,3
            """);
        var plan = await _workspace.RunAsync("sql", "-e", "EXPLAIN SELECT * FROM vpc.flows WHERE srcaddr = '203.0.113.200'");
        Assert.Contains("Files read: 1 of 2", plan.Success());
    }

    [Fact]
    public async Task Audit_logs_give_each_change_once_and_count_denials()
    {
        await RunAsync("audit-logs.conf");

        await ExpectAsync(
            "SELECT time, caller, action, get_json_object(parameters, '$.bucketName') AS bucket FROM audit.changes ORDER BY 1;"
            + "SELECT hour, caller, calls, array_join(actions, ' ') AS actions FROM audit.denials",
            """
            time,caller,action,bucket
            2024-05-01T10:01:12.000000Z,arn:aws:sts::123456789012:assumed-role/deploy/job,CreateBucket,example-reports
            2024-05-01T10:08:51.000000Z,autoscaling.amazonaws.com,TerminateInstances,
            hour,caller,calls,actions
            2024-05-01T10:00:00.000000Z,arn:aws:sts::123456789012:assumed-role/reporting/job,2,CreateAccessKey RunInstances
            """);
    }

    [Fact]
    public async Task Kafka_orders_keep_their_last_state_and_add_up()
    {
        using var kafka = new KafkaBroker(ownCluster: true) { Topic = "orders" };
        _workspace.Variables["KAFKA_BROKERS"] = kafka.Servers;
        foreach (var record in File.ReadLines(PathOf("samples/kafka/orders.txt")).Select(line => line.Split('|', 2)))
        {
            await kafka.SendAsync(record[1], key: record[0]);
        }

        await kafka.SendAsync(value: null, key: "A19");

        await RunAsync("kafka.conf");

        await ExpectAsync("SELECT * FROM kafka.current_orders ORDER BY 1; SELECT * FROM kafka.revenue ORDER BY 1", """
            id,changed,status,city,total
            A17,2024-05-01T10:04:00.000000Z,shipped,Lisbon,940.00
            A18,2024-05-01T10:01:15.000000Z,paid,Kraków,12.50
            minute,city,orders,revenue
            2024-05-01T10:00:00.000000Z,Lisbon,2,999.99
            2024-05-01T10:01:00.000000Z,Kraków,1,12.50
            """);
    }

    [Fact]
    public async Task The_elastic_catalog_reads_two_indices_as_one_partitioned_table()
    {
        string[] configured = ["--config", PathOf("elastic-catalog.conf")];
        string[] script = ["sql", "--format", "csv", "-f", PathOf("elastic-catalog.sql"), .. configured];

        (await _workspace.RunAsync(script)).Success();
        var again = await _workspace.RunAsync(script);
        var table = await _workspace.RunAsync(["catalog", "get-table", "search", "default", "weblogs-*", .. configured]);

        Assert.Equal("path,requests,slowest_ms\n/checkout,3,1204\n/search,1,48\n/,2,12\n/cart,1,6\n", again.Success());
        Assert.Matches(@"scan\.partition\.num\W+2\b", table.Success());
    }

    [Fact]
    public async Task A_configured_script_that_writes_rows_is_told_so()
    {
        var outcome = await _workspace.RunAsync(
            "check", "--config", PathOf("elastic-catalog.conf"), "--set", $"flint.scripts={PathOf("elastic-catalog.sql")}");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("may not write rows, as CREATE TABLE AS does", outcome.Error);
    }

    private string PathOf(string name) => Path.Combine(_workspace.Root, name);

    private async Task<string> RunAsync(string example)
    {
        var outcome = await _workspace.RunAsync("run", "--once", "--config", PathOf(example));
        outcome.Success();
        return outcome.Error;
    }

    private async Task ExpectAsync(string sql, string rows) =>
        Assert.Equal(rows + "\n", (await _workspace.RunAsync("sql", "--format", "csv", "-e", sql)).Success());

    private void Compress(string from, string to)
    {
        using (var archive = new GZipStream(File.Create(PathOf(to)), CompressionLevel.Fastest))
        {
            archive.Write(File.ReadAllBytes(PathOf(from)));
        }

        File.Delete(PathOf(from));
    }
}
