using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Flint.Host.Configuration;
using Flint.Tests.Hosting;
using YamlDotNet.RepresentationModel;

namespace Flint.Tests.Manual;

/// <summary>What can be checked of the Dockerfile, the compose file and the unit without Docker or systemd.</summary>
public sealed class DeploymentTests : IDisposable
{
    private readonly Workspace _workspace = new();

    public void Dispose() => _workspace.Dispose();

    [Fact]
    public void The_image_copies_files_that_exist_and_does_not_run_as_root()
    {
        var dockerfile = Repository.Read("Dockerfile");
        var copied = Regex.Matches(dockerfile, @"^COPY (?!--from)(\S+)", RegexOptions.Multiline);

        Assert.NotEmpty(copied);
        Assert.All(copied, copy => Assert.True(Path.Exists(Repository.PathOf(copy.Groups[1].Value)), copy.Value));
        Assert.Equal("USER $APP_UID", dockerfile.Split('\n').Last(line => line.StartsWith("USER ", StringComparison.Ordinal)));
    }

    [Fact]
    public void The_images_configuration_listens_everywhere_but_only_with_a_token()
    {
        var file = Repository.PathOf("deploy/container.conf");

        var configuration = HostConfiguration.Load(file, [], name => name == "FLINT_TOKEN" ? "secret" : null);

        Assert.Equal(IPAddress.Any, configuration.Http.Address);
        Assert.Null(configuration.Service.OpenSearch.Url);
        var refusal = Assert.Throws<ConfigurationException>(() => HostConfiguration.Load(file, [], _ => null));
        Assert.Contains("FLINT_TOKEN", refusal.Message);
    }

    [SkippableFact]
    public async Task The_images_health_check_passes_on_a_service_that_is_ready()
    {
        _workspace.Variables["FLINT_TOKEN"] = "secret";
        await using var service = _workspace.Serve();
        var port = new Uri(await service.UrlAsync()).Port;

        Assert.Equal("ready\n", await ShellScript.RunAsync(Repository.Root, $"bash deploy/ready {port} && echo ready"));
    }

    [SkippableFact]
    public async Task The_images_health_check_fails_while_OpenSearch_is_away()
    {
        using var silent = new TcpListener(IPAddress.Loopback, 0);
        silent.Start();
        await using var service = _workspace.Serve("--set", $"flint.opensearch.url=http://{silent.LocalEndpoint}");
        var port = new Uri(await service.UrlAsync()).Port;

        Assert.Equal("away\n", await ShellScript.RunAsync(Repository.Root, $"bash deploy/ready {port} || echo away"));
    }

    [Fact]
    public void The_compose_file_gives_the_service_what_its_configuration_needs()
    {
        var flint = ComposeServices()["flint"];
        var variables = ((YamlMappingNode)flint["environment"]).ToDictionary(
            entry => $"{entry.Key}", entry => Regex.Replace($"{entry.Value}", @"\$\{.*\}", "secret"));
        var mounts = ((YamlSequenceNode)flint["volumes"]).Select(mount => $"{mount}".Split(':'));
        var file = $"{flint["command"][2]}";
        var mount = mounts.Single(parts => file.StartsWith(parts[1], StringComparison.Ordinal));

        var configuration = HostConfiguration.Load(
            Repository.PathOf(mount[0] + file[mount[1].Length..]), [], variables.GetValueOrDefault);

        Assert.Empty(configuration.Warnings);
        Assert.Equal("opensearch:9200", configuration.Service.OpenSearch.Url.Authority);
        Assert.StartsWith("Host=postgres;", configuration.Service.Postgres.ConnectionString);
        Assert.Equal("secret", configuration.Service.Postgres.Password);
        Assert.Contains(configuration.Declarations.All, table => table.Sql.Contains("'kafka:19092'"));
    }

    [Fact]
    public void The_compose_file_publishes_ports_on_loopback_only()
    {
        var ports = ComposeServices().Children.Values
            .SelectMany(service => ((YamlMappingNode)service).Where(entry => $"{entry.Key}" == "ports"))
            .SelectMany(entry => (YamlSequenceNode)entry.Value)
            .ToList();

        Assert.NotEmpty(ports);
        Assert.All(ports, port => Assert.StartsWith("127.0.0.1:", $"{port}"));
    }

    [Fact]
    public async Task The_units_command_runs_and_a_wrong_configuration_gives_the_status_that_prevents_restarts()
    {
        var unit = Repository.Read("deploy/flint.service");
        var config = _workspace.Write("flint.conf", "flint.http.port = 0, flint.store.port = 0");
        var arguments = Regex.Match(unit, "ExecStart=/opt/flint/flint (.*)").Groups[1].Value.Split(' ')
            .Select(argument => argument.Replace("/etc/flint/flint.conf", config))
            .Select(argument => argument.Replace("/var/lib/flint", _workspace.DataDirectory))
            .ToArray();

        await using (var service = new FlintProcess(_workspace, arguments))
        {
            await service.UrlAsync();
            (await service.TerminateAsync()).Success();
        }

        _workspace.Write("flint.conf", "flint.htpp.port = 0");
        await using var refused = new FlintProcess(_workspace, arguments);
        Assert.Contains($"RestartPreventExitStatus={(await refused.ExitAsync()).ExitCode}\n", unit);
    }

    private static YamlMappingNode ComposeServices()
    {
        var yaml = new YamlStream();
        yaml.Load(new StringReader(Repository.Read("compose.yaml")));
        return (YamlMappingNode)yaml.Documents[0].RootNode["services"];
    }
}
