using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.Host.Configuration;
using Flint.Host.Hosting;
using Flint.Host.Http;
using Flint.Host.Shell;
using Flint.Sql.Errors;

namespace Flint.Host.Commands;

/// <summary><c>flint catalog</c></summary>
internal sealed class CatalogCommand(SharedOptions shared, Terminal terminal)
{
    private static readonly JsonSerializerOptions Readable =
        new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly Option<string> _server =
        new("--server") { Description = "Ask this running service.", HelpName = "URL", Recursive = true };

    /// <summary>Gives the document at a path below <c>/v1/catalogs</c>.</summary>
    private delegate Task<JsonNode> Get(params string[] path);

    public Command Define() => new("catalog", "List and describe the databases and tables of a catalog.")
    {
        _server,
        Operation("list-databases", "Print each database's name.", 1, (get, names) => get(names[0], "databases")),
        Operation(
            "database-exists", "Print true or false.", 2, (get, names) => ExistsAsync(get(names[0], "databases", names[1]))),
        Operation("list-tables", "Print each table's name.", 2, (get, names) => get(names[0], "databases", names[1], "tables")),
        Operation("table-exists", "Print true or false.", 3, TableExistsAsync),
        Operation("get-table", "Print a table's columns and properties as JSON.", 3, GetTableAsync),
    };

    private static Task<JsonNode> GetTableAsync(Get get, string[] names) =>
        get(names[0], "databases", names[1], "tables", names[2]);

    private static async Task<JsonNode> TableExistsAsync(Get get, string[] names)
    {
        try
        {
            return await ExistsAsync(GetTableAsync(get, names));
        }
        catch (FlintException wrong) when (wrong.Code == "INVALID_PARTITIONING")
        {
            return true;
        }
    }

    private static async Task<JsonNode> ExistsAsync(Task<JsonNode> document)
    {
        try
        {
            await document;
            return true;
        }
        catch (FlintException missing) when (missing.Code is "SCHEMA_NOT_FOUND" or "TABLE_OR_VIEW_NOT_FOUND")
        {
            return false;
        }
    }

    /// <param name="depth">How many of catalog, database and table it names.</param>
    private Command Operation(string name, string description, int depth, Func<Get, string[], Task<JsonNode>> ask)
    {
        var command = new Command(name, description);
        var arguments = ((string[])["catalog", "database", "table"])[..depth]
            .Select(part => new Argument<string>(part) { Description = $"The {part}'s name." })
            .ToList();
        arguments.ForEach(command.Arguments.Add);
        command.SetAction(async (parsed, ct) =>
        {
            string[] names = [.. arguments.Select(argument => parsed.GetValue(argument)!)];
            if (names.Any(part => part.Trim() is "" or "." or ".."))
            {
                throw new ConfigurationException("A name is blank or only dots. Give names such as: dev default logs.");
            }

            var configuration = shared.Load(parsed);
            if (parsed.GetValue(_server) is { } url)
            {
                using var remote = new RemoteSession(SqlCommand.ServerAddress(url), configuration.Http.Token);
                Print(await ask(path => remote.GetAsync(["v1", "catalogs", .. path], ct), names));
                return;
            }

            await new ServiceRunner(configuration, terminal).UseAsync(AskLocallyAsync, ct);

            async Task AskLocallyAsync(Node node)
            {
                if (configuration.Declarations.All.Count > 0)
                {
                    terminal.Warn(await node.ApplyAsync(configuration.Declarations, ct));
                }

                Print(await ask(path => CatalogRoutes.GetAsync(node.Service, path, ct), names));
            }
        });
        return command;
    }

    private void Print(JsonNode answer)
    {
        var lines = answer is JsonArray names
            ? names.Select(name => Terminal.Printable($"{name}"))
            : [answer.ToJsonString(Readable)];
        foreach (var line in lines)
        {
            terminal.Output.WriteLine(line);
        }
    }
}
