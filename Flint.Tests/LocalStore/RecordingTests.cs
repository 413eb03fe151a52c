using System.Text.Json.Nodes;

namespace Flint.Tests.LocalStore;

public sealed class RecordingTests
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "Recordings", "OpenSearch");
    private static readonly string RealServer = Environment.GetEnvironmentVariable("FLINT_TEST_OPENSEARCH_URL");

    public static TheoryData<string, string> Scenarios()
    {
        var scenarios = new TheoryData<string, string>();
        foreach (var file in Directory.GetFiles(Folder, "*.json").Select(Path.GetFileName))
        {
            // The embedded store answers as 2.19 does.
            foreach (var scenario in Read(file).Where(scenario => !string.IsNullOrEmpty(RealServer) || IsFor(scenario, 2)))
            {
                scenarios.Add(file, (string)scenario["name"]);
            }
        }

        return scenarios;
    }

    [SkippableTheory]
    [MemberData(nameof(Scenarios))]
    public async Task The_server_answers_as_recorded(string file, string name)
    {
        var scenario = Read(file).Single(candidate => (string)candidate["name"] == name);

        var differences = string.IsNullOrEmpty(RealServer) ? await PlayEmbeddedAsync(scenario) : await PlayRealAsync(scenario);

        Assert.True(differences.Count == 0, string.Join('\n', differences));
    }

    [Theory]
    [InlineData("{'a':1}", "{'a':2}")]
    [InlineData("{'a':1}", "{'a':1,'b':1}")]
    [InlineData("{'a':'<any>'}", "{}")]
    [InlineData("{'a':null}", "{'a':0}")]
    [InlineData("[9007199254740993]", "[9007199254740992]")]
    [InlineData("[1,1,2]", "[1,2,2]")]
    [InlineData("{'type':'a','reason':'x'}", "{'type':'b','reason':'x'}")]
    public void A_wrong_answer_is_noticed(string recorded, string answered)
    {
        static JsonNode Parse(string text) => JsonNode.Parse(text.Replace('\'', '"'));

        Assert.NotEmpty(new ReplyComparison(unordered: true).Differences(Parse(recorded), Parse(answered)));
    }

    private static JsonArray Read(string file) => JsonNode.Parse(File.ReadAllBytes(Path.Combine(Folder, file))).AsArray();

    private static bool IsFor(JsonNode scenario, int majorVersion) => ((int?)scenario["only"] ?? majorVersion) == majorVersion;

    private static async Task<List<string>> PlayEmbeddedAsync(JsonNode scenario)
    {
        await using var store = await StoreHarness.StartAsync();
        var player = new ScenarioPlayer(store.Url, majorVersion: 2, time =>
        {
            store.Clock.Advance(time);
            return Task.CompletedTask;
        });
        return await player.PlayAsync(scenario);
    }

    private static async Task<List<string>> PlayRealAsync(JsonNode scenario)
    {
        var server = new Uri(RealServer);
        var identity = JsonNode.Parse(await StoreHarness.Http.GetStringAsync(server));
        var majorVersion = int.Parse(((string)identity["version"]["number"]).Split('.')[0]);
        Skip.IfNot(IsFor(scenario, majorVersion), $"The scenario was not recorded on OpenSearch {majorVersion}.");
        return await new ScenarioPlayer(server, majorVersion, Task.Delay).PlayAsync(scenario);
    }
}
