using System.Text.Json;
using Flint.OpenSearch.Writing;
using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Tests.OpenSearch;

namespace Flint.Tests.Writing;

public sealed class SaveTests(ProxiedService shared) : WritingTest(shared)
{
    private FlintClient Client => Flint.Service.Client;

    [Fact]
    public async Task Records_are_saved_merged_and_replaced()
    {
        var byCode = new SaveOptions { IdField = "code", Serializer = new(JsonSerializerOptions.Web) { WriteIndented = true } };

        var saved = await Client.SaveAsync(Flint.Database, [new Airport("OTP", 2), new Airport("SFO", 4)], byCode);
        await Client.SaveAsync(
            Flint.Database, [new { Code = "OTP", Open = true }], byCode with { Operation = WriteOperation.Update });

        Assert.Equal(2, saved.Written);
        Assert.Equal(
            ["OTP {'code':'OTP','runways':2,'open':true}", "SFO {'code':'SFO','runways':4}"], await FindAsync("{db}", "_id"));
        await Client.SaveAsync(Flint.Database, [new Airport("MUC", 2)], byCode with { Overwrite = true });
        Assert.Equal(["{'code':'MUC','runways':2}"], await FindAsync());
    }

    [Fact]
    public async Task Documents_of_any_shape_are_saved_once_and_broken_ones_are_named()
    {
        string[] documents =
        [
            """{"kind": "a", "big": 9007199254740993}""", """{"kind": "b", "_id": 7, "o": {"p": [1]}}""", """{"kind": """,
            """{"kind": "a", "x": 1, "x": 2}""", """{"kind": "a", "half": "\ud800"}""", null,
        ];
        Proxy.FailNext(ProxyFaults.LoseReply);

        var refusal = await Assert.ThrowsAsync<FlintException>(() => Client.SaveJsonAsync(Flint.Database + "-{kind}", documents));

        Assert.Matches("(?s)^4 rows .* The other 2 were written.*Row 3.*Row 4.*Row 5.*Row 6", refusal.Message);
        Assert.Equal(["{'kind':'a','big':9007199254740993}"], await FindAsync("{db}-a"));
        Assert.Equal(["7 {'kind':'b','o':{'p':[1]}}"], await FindAsync("{db}-b", "_id"));
    }

    private sealed record Airport(string Code, int Runways);
}
