using System.Text.Json.Nodes;
using Flint.Sql.Types;
using Flint.Streams.Indexes.Skipping.Strategies;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.Skipping;

public sealed class OwnStrategyTests
{
    [Fact]
    public async Task An_application_adds_a_strategy_through_the_public_interface()
    {
        await using var flint =
            await TestFlint.StartAsync(services: services => services.AddSingleton<ISkippingStrategy, Longest>());
        flint.Write("t/a.txt", "a", "bb");
        flint.Write("t/b.txt", "cccc");
        await flint.RunAsync(
            "CREATE TABLE t (value STRING) USING text LOCATION '{dir}/t'",
            "CREATE SKIPPING INDEX ON t (value longest)",
            "REFRESH SKIPPING INDEX ON t");

        Assert.Equal(1, await flint.FilesReadAsync("SELECT * FROM t WHERE value = 'cccc'"));
        Assert.Contains(
            (await flint.DocumentsAsync("t_skipping_index")).Values, document => document.Contains("\"value_bytes\":4"));
    }

    private sealed class Longest : ISkippingStrategy
    {
        public string Name => "LONGEST";

        public IReadOnlyDictionary<string, string> ReadArguments(IReadOnlyList<string> arguments) =>
            new Dictionary<string, string>();

        public IReadOnlyList<Column> FieldsOf(Column column) => [new($"{column.Name}_bytes", SqlType.Int)];

        public ISummaryBuilder Start(IReadOnlyDictionary<string, string> parameters, byte[] earlier) =>
            new Builder(earlier is null ? 0 : BitConverter.ToInt32(earlier));

        public IReadOnlyList<JsonNode> Describe(byte[] summary, SqlType type) => [BitConverter.ToInt32(summary)];

        public bool MayHold(byte[] summary, SqlType type, ValueRange range) =>
            !range.IsSingle || range.Start.Length <= BitConverter.ToInt32(summary);

        private sealed class Builder(int longest) : ISummaryBuilder
        {
            public void Add(ColumnValue value) => longest = Math.Max(longest, value.Key.Length);

            public byte[] Finish() => BitConverter.GetBytes(longest);
        }
    }
}
