using Flint.Host.Configuration;
using Flint.Sql.Errors;
using Flint.Streams.Sources;
using Flint.Tests.Service;

namespace Flint.Tests.Manual;

/// <summary>What a new user types, beyond what the manual shows.</summary>
public sealed class FirstStepsTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private static readonly string Home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);

    [Fact]
    public void A_tilde_is_the_home_folder_in_settings_and_in_locations()
    {
        var configuration = HostConfiguration.Load(file: null, ["flint.files.allowed-roots=~/logs"], _ => null);

        Assert.Equal([Path.Combine(Home, "logs")], configuration.Http.AllowedRoots);
        Assert.Equal(Path.Combine(Home, "logs"), Locations.Normalize("~/logs"));
        Assert.Equal(Path.GetFullPath("~logs"), Locations.Normalize("~logs"));
    }

    [Fact]
    public void A_tilde_does_not_lead_out_of_the_allowed_folders()
    {
        var allowed = Path.Combine(Home, "logs");

        AllowedRoots.Check("~/logs/shop", [allowed]);

        Assert.Equal("LOCATION_NOT_ALLOWED", Assert.Throws<FlintException>(() => AllowedRoots.Check("~/other", [allowed])).Code);
    }

    [Theory]
    [InlineData("2024-05-01 10:00:32,123")]
    [InlineData("01/May/2024:10:00:32 +0000")]
    public async Task A_time_that_a_cast_cannot_read_is_a_dead_letter_whose_remedy_works(string time)
    {
        const string Remedy = "OPTIONS (inferTimestamp 'true')";
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", $$"""{"time": "{{time}}"}""");

        await BuildAsync("");
        Assert.Contains(Remedy, Assert.Single(await flint.RowsAsync("SHOW DEAD LETTERS FOR v")).Replace("\\u0027", "'"));

        await flint.SqlAsync("DROP TABLE t");
        await BuildAsync(Remedy);
        Assert.Equal(["""["2024-05-01T10:00:00.000000Z",1]"""], await flint.RowsAsync("SELECT * FROM v"));

        async Task BuildAsync(string options)
        {
            await flint.SqlAsync($"CREATE TABLE t USING json {options} LOCATION '{{dir}}/t'");
            await flint.SqlAsync("""
                CREATE OR REPLACE MATERIALIZED VIEW v AS SELECT window.start, count(*) FROM t GROUP BY TUMBLE(time, '1 minute')
                WITH (incremental_refresh = true, watermark_delay = '1 minute', output_mode = 'update')
                """);
            await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        }
    }

    [Fact]
    public async Task A_window_over_a_number_says_how_to_make_it_a_time()
    {
        var flint = await shared.InNewDatabaseAsync();

        var refusal = await flint.RefusalAsync("SELECT count(*) FROM range(3) GROUP BY TUMBLE(id, '1 minute')");

        Assert.Contains("timestamp_millis", refusal.Message);
        Assert.Equal(
            ["[3]"], await flint.RowsAsync("SELECT count(*) FROM range(3) GROUP BY TUMBLE(timestamp_millis(id), '1 minute')"));
    }
}
