using System.CommandLine;
using Flint.Host.Configuration;
using Flint.Host.Hosting;

namespace Flint.Host.Commands;

/// <summary>The options that every command takes, and the configuration that they add up to.</summary>
internal sealed class SharedOptions(Terminal terminal)
{
    private readonly Option<string> _config = new("--config", "-c")
    {
        Description = "The configuration, in HOCON.",
        HelpName = "FILE",
        Recursive = true,
    };

    private readonly Option<string> _dataDirectory = new("--data-dir")
    {
        Description = "Holds the journal, the state and the embedded store. The default is .flint.",
        HelpName = "DIR",
        Recursive = true,
    };

    private readonly Option<string[]> _set = new("--set")
    {
        Description = "Overrides one key of the configuration. The value is taken literally. Can be repeated.",
        HelpName = "KEY=VALUE",
        Recursive = true,
    };

    public void AddTo(RootCommand root)
    {
        root.Add(_config);
        root.Add(_dataDirectory);
        root.Add(_set);
    }

    /// <summary>Also prints the configuration's warnings.</summary>
    public HostConfiguration Load(ParseResult parsed)
    {
        RequireWorkingDirectory();
        var overrides = (parsed.GetValue(_set) ?? []).ToList();
        if (parsed.GetValue(_dataDirectory) is { } directory)
        {
            overrides.Add($"flint.data-dir={directory}");
        }

        var configuration = HostConfiguration.Load(parsed.GetValue(_config), overrides, terminal.Environment);
        terminal.LogsJson = configuration.LogsJson;
        terminal.Warn(configuration.Warnings);
        return configuration;
    }

    private static void RequireWorkingDirectory()
    {
        try
        {
            _ = Directory.GetCurrentDirectory();
        }
        catch (FileNotFoundException)
        {
            throw new ConfigurationException("The working directory has been deleted. Change to another.");
        }
    }
}
