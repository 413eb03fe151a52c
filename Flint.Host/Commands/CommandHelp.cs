using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Flint.Host.Commands;

/// <summary>A command's generated help, followed by examples.</summary>
internal sealed class CommandHelp : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    /// <summary>The words that call a command, such as <c>flint snapshot build</c>.</summary>
    public static string NameOf(Command command) =>
        command.Parents.OfType<Command>().FirstOrDefault() is { } parent ? $"{NameOf(parent)} {command.Name}" : "flint";

    public static string[] ExamplesOf(Command command) => NameOf(command) switch
    {
        "flint" => ["flint demo", "flint sql -e \"SELECT 1\"", "flint run --config flint.conf", "flint sql --help"],
        "flint demo" => ["flint demo", "flint demo --seconds 10"],
        "flint run" =>
        [
            "flint run --config flint.conf",
            "flint run --config flint.conf --set flint.opensearch.url=https://search:9200 --set flint.log-format=json",
            "flint run --config flint.conf --once",
        ],
        "flint sql" =>
        [
            "flint sql",
            "flint sql -f setup.sql",
            "flint sql --format csv -e \"SELECT status, count(*) FROM logs GROUP BY status\"",
            "flint sql --server http://127.0.0.1:8470 -e \"REFRESH MATERIALIZED VIEW errors\"",
        ],
        "flint check" => ["flint check --config flint.conf"],
        "flint catalog list-databases" => ["flint catalog list-databases spark_catalog"],
        "flint catalog database-exists" => ["flint catalog database-exists spark_catalog default"],
        "flint catalog list-tables" => ["flint catalog list-tables dev default --config flint.conf"],
        "flint catalog table-exists" => ["flint catalog table-exists spark_catalog default logs"],
        "flint catalog get-table" => ["flint catalog get-table dev default logs --server http://127.0.0.1:8470"],
        "flint snapshot build" =>
        [
            "flint snapshot build --config flint.conf --query \"SELECT id AS _id, time, status FROM logs\" --index requests "
                + "--shards 4 --opensearch-home /opt/opensearch --repository /mnt/snapshots/requests",
        ],
        "flint snapshot join" => ["flint snapshot join --into /mnt/snapshots/requests /mnt/parts/0-3 /mnt/parts/4-7"],
        "flint snapshot restore" => ["flint snapshot restore --config flint.conf --repository /mnt/snapshots/requests"],
        "flint store" => ["flint store --port 9270"],
        _ => [.. command.Subcommands.SelectMany(ExamplesOf)],
    };

    public override int Invoke(ParseResult parseResult)
    {
        var output = parseResult.InvocationConfiguration.Output;
        new HelpAction().Invoke(parseResult);
        output.WriteLine("Examples:");
        foreach (var example in ExamplesOf(parseResult.CommandResult.Command))
        {
            output.WriteLine($"  {example}");
        }

        return ExitCode.Success;
    }
}
