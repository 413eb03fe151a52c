using System.Text.Json;
using Avro;
using Avro.Generic;
using Avro.IO;
using Confluent.Kafka;
using Flint.Catalog.Tables;
using Flint.Sql.Errors;
using Flint.Streams.Sources;
using Flint.Streams.Sources.Kafka;
using Microsoft.AspNetCore.Http;

namespace Flint.Tests.Sources;

public sealed class KafkaValueTests : IDisposable
{
    private const string Peer = """{"type":"record","name":"Peer","fields":[{"name":"ip","type":"string"}]}""";
    private const string OldOrder = """{"type":"record","name":"Order","fields":[{"name":"id","type":"int"}]}""";
    private const string Order = """
        {"type":"record","name":"Order","fields":[
          {"name":"id","type":"long"},
          {"name":"at","type":{"type":"long","logicalType":"timestamp-millis"}},
          {"name":"price","type":{"type":"bytes","logicalType":"decimal","precision":9,"scale":2}},
          {"name":"tags","type":{"type":"array","items":"string"}},
          {"name":"peer","type":["null","Peer"]}]}
        """;

    private readonly SourceBench _bench = new();
    private readonly KafkaBroker _kafka = new();
    private bool _registryIsDown;

    public void Dispose()
    {
        _bench.Dispose();
        _kafka.Dispose();
    }

    [Fact]
    public async Task A_json_record_is_one_row_with_its_metadata_or_one_rejection()
    {
        var time = new Timestamp(new DateTime(2024, 3, 1, 0, 0, 0, DateTimeKind.Utc));
        await _kafka.SendAsync("{broken", partition: 2);
        await _kafka.SendRecordAsync(
            new() { Key = "k"u8.ToArray(), Value = "{\n \"topic\": \"mine\"\n}"u8.ToArray(), Timestamp = time }, 2);
        var reader = await _bench.ReaderAsync(Declare("topic STRING"));
        reader.Columns = ["topic", "_topic", "key", "partition", "offset", "timestamp"];

        Assert.Equal([$"mine|{_kafka.Topic}|k|2|1|2024-03-01 00:00:00"], await reader.ReadAsync());
        Assert.Equal((0, "{broken"), (Assert.Single(reader.Rejected).At.Position, reader.Rejected[0].Payload));
    }

    [Fact]
    public async Task Csv_values_take_the_options_of_csv_files()
    {
        await _kafka.SendAsync("1;\"a;b\"");
        Assert.Equal(
            ["1|a;b"], await (await _bench.ReaderAsync(Declare("id INT, name STRING", "format=csv", "sep=;"))).ReadAsync());
    }

    [Fact]
    public async Task Without_columns_the_table_has_the_shape_that_spark_gives_it()
    {
        await _kafka.SendRecordAsync(
            new() { Key = [0xff], Value = [0xfe, 0x0a], Headers = new() { { "trace", "x"u8.ToArray() } } });
        var reader = await _bench.ReaderAsync(Declare("", "includeHeaders=true"));
        Assert.Equal(
            ["key", "value", "topic", "partition", "offset", "timestamp", "timestampType", "headers"],
            reader.Table.Columns.Select(column => column.Name));

        reader.Columns = ["key", "value", "timestampType", "headers"];
        Assert.Equal([@"\xFF|\xFE\x0A|0|[{'f0': trace, 'f1': x}]"], await reader.ReadAsync());
    }

    [Fact]
    public async Task A_tombstone_is_no_row_but_gives_its_key_and_the_columns_in_it()
    {
        await _kafka.SendAsync("""{"id":1}""", key: "1");
        await _kafka.SendAsync(null, key: "1");
        await _kafka.SendAsync(null, key: """{"id":2}""");
        var reader = await _bench.ReaderAsync(Declare("id INT"));
        reader.Columns = ["id", "key"];

        using var input = await reader.Source.OpenAsync([.. (await reader.DiscoverAsync()).Ranges], 5, default);
        Assert.Equal(["1|1"], reader.Scan(input.Input).Select(found => found.Row));
        Assert.Equal([new(new(5, 1), "1"), new(new(5, 2), """{"id":2}""")], input.Tombstones);
        Assert.Equal([(new(5, 1), "NULL|1"), (new(5, 2), """2|{"id":2}""")], reader.Scan(input.TombstoneRows));
    }

    [Fact]
    public async Task Avro_values_of_old_and_new_schemas_share_a_table_and_damaged_ones_are_rejected()
    {
        await using var registry = await FakeWebService.StartAsync(AnswerAsRegistry);
        var schemas = (UnionSchema)Schema.Parse($"[{Peer},{Order}]");
        var peer = RecordOf(schemas[0], "192.0.2.1");
        var order = Framed(
            2, RecordOf(schemas[1], 2L, DateTime.UnixEpoch.AddDays(1), new AvroDecimal(-0.05m), new[] { "a", "b" }, peer));
        var oldOrder = Framed(1, RecordOf(Schema.Parse(OldOrder), 1));
        foreach (var value in new[] { oldOrder, order, order[..^3], [0, 0, 0, 0, 9, 2], [1] })
        {
            await _kafka.SendRecordAsync(new() { Value = value });
        }

        var reader = await _bench.ReaderAsync(Declare("", $"schema.registry.url={registry.Url}"));
        Assert.Equal(
            ["bigint", "timestamp", "decimal(9,2)", "array<string>", "struct<ip:string>"],
            reader.Table.Columns.Select(column => $"{column.Type}"));

        _registryIsDown = true;
        Assert.Equal(ErrorKind.Unavailable, (await Assert.ThrowsAsync<FlintException>(() => reader.ReadAsync())).Kind);

        _registryIsDown = false;
        Assert.Equal(["1|NULL|NULL|NULL|NULL", "2|1970-01-02 00:00:00|-0.05|[a, b]|{'f0': 192.0.2.1}"], await reader.ReadAsync());
        Assert.Equal([2, 3, 4], reader.Rejected.Select(rejected => rejected.At.Position).Order());
    }

    [Fact]
    public void Messages_beyond_the_memory_allowed_come_back_from_disk()
    {
        using var scratch = new ScratchSpace(_bench.Scratch, 0);
        using var spool = new MessageSpool(scratch, memoryBytes: 10);
        var messages = spool.NewList();
        Enumerable.Range(0, 20).ToList().ForEach(number => messages.Add(number, [(byte)number], [(byte)(number * 2), 0]));
        spool.Seal();

        Assert.Single(Directory.GetFiles(_bench.Scratch, "*", SearchOption.AllDirectories));
        Assert.Equal(
            Enumerable.Range(0, 20).Select(number => (number, number * 2)),
            messages.Select(message => ((int)message.Value.Span[0], (int)message.Envelope.Span[0])));
    }

    [Fact]
    public void Settings_written_for_the_java_client_are_translated()
    {
        var settings = KafkaClientSettings.From(new(Declare("", "kafka.max.poll.records=5", "kafka.fetch.max.wait.ms=7",
            """kafka.sasl.jaas.config=ScramLoginModule required username='me' password="p\"w;d";""",
            "kafka.sasl.mechanism=SCRAM-SHA-512", "kafka.security.protocol=SASL_SSL").Options), "index");

        KafkaClientSettings.Validate(settings);
        Assert.Equal(
            ("me", "p\"w;d", "7"), (settings["sasl.username"], settings["sasl.password"], settings["fetch.wait.max.ms"]));
    }

    [Theory]
    [InlineData("subscribePattern=logs.*", "exactly one")]
    [InlineData("startingOffsets=first", "earliest, latest or JSON")]
    [InlineData("format=xml", "json, csv, avro or raw")]
    [InlineData("format=avro", "schema.registry.url")]
    [InlineData("format=raw", "cannot have the column id")]
    [InlineData("kafka.no.such.setting=1", "no.such.setting")]
    [InlineData("kafka.auto.offset.reset=latest", "startingOffsets")]
    [InlineData("kafka.ssl.truststore.location=trust.jks", "kafka.ssl.ca.location")]
    [InlineData("kafka.plugin.library.paths=plugin", "would run code")]
    [InlineData("kafka.sasl.kerberos.principal=two words", "command line")]
    public async Task A_wrong_option_is_refused_when_the_table_is_created(string option, string expected) =>
        Assert.Contains(
            expected, (await Assert.ThrowsAsync<FlintException>(() => _bench.DefineAsync(Declare("id INT", option)))).Message);

    private static GenericRecord RecordOf(Schema schema, params object[] values)
    {
        var record = new GenericRecord((RecordSchema)schema);
        Enumerable.Range(0, values.Length).ToList().ForEach(field => record.Add(field, values[field]));
        return record;
    }

    private static byte[] Framed(byte schemaId, GenericRecord record)
    {
        using var bytes = new MemoryStream();
        bytes.Write([0, 0, 0, 0, schemaId]);
        new GenericWriter<GenericRecord>(record.Schema).Write(record, new BinaryEncoder(bytes));
        return bytes.ToArray();
    }

    private Task<IResult> AnswerAsRegistry(HttpRequest request)
    {
        var references = new[] { new { name = "Peer", subject = "peer", version = 1 } };
        var order = new { id = 2, version = 2, schema = Order, references };
        var (status, body) = request.Path.Value switch
        {
            _ when _registryIsDown => (401, (object)new { error_code = 401, message = "Unauthorized" }),
            "/schemas/ids/1" => (200, new { schema = OldOrder }),
            "/schemas/ids/2" => (200, order),
            "/subjects/peer/versions/1" => (200, new { id = 3, subject = "peer", version = 1, schema = Peer }),
            var path when path == $"/subjects/{_kafka.Topic}-value/versions/latest" => (200, order),
            _ => (404, new { error_code = 40403, message = "Schema not found" }),
        };
        return Task.FromResult(Results.Text(JsonSerializer.Serialize(body), "application/json", statusCode: status));
    }

    private TableDefinition Declare(string columns, params string[] options) =>
        SourceBench.Declare("kafka", null, columns, [.. _kafka.TableOptions, .. options]);
}
