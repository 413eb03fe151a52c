using System.Text.Json;
using System.Text.RegularExpressions;
using Flint.Host.Configuration;
using Flint.Sql.Parsing;
using Flint.Tests.Hosting;
using Flint.Tests.Service;

namespace Flint.Tests.Manual;

/// <summary>Follows one page from top to bottom as its reader would, in a folder that holds a copy of <c>config</c>.</summary>
internal sealed class PageReader : IAsyncDisposable
{
    private static readonly TimeSpan AskingPause = TimeSpan.FromMilliseconds(250);

    private readonly Workspace _workspace = new();
    private readonly StandIns _standIns = new();
    private IAsyncDisposable _service;
    private string _serviceUrl;

    public static async Task FollowAsync(ManualPage page)
    {
        await using var reader = new PageReader();
        List<Example> examples = [.. Given(page), .. page.Examples()];
        var runnable = examples.Where(example => example is { Language: "sql" or "sh" or "hocon", NotRunBecause: null });
        await reader._standIns.StartAsync(string.Join('\n', runnable.Select(example => example.Text)));
        Repository.Copy("config", Path.Combine(reader._workspace.Root, "config"));
        foreach (var example in examples)
        {
            try
            {
                await reader.TryAsync(example);
            }
            catch (Exception fault) when (fault is not SkipException)
            {
                throw new Xunit.Sdk.XunitException($"{page.Path}, line {example.Line}: {fault.Message}", fault);
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await StopServiceAsync();
        await _standIns.DisposeAsync();
        _workspace.Dispose();
    }

    /// <summary>The tables that a page takes for granted. They count as its line 0.</summary>
    private static Example[] Given(ManualPage page)
    {
        var path = Repository.PathOf($"Flint.Tests/Manual/Given/{Path.GetFileNameWithoutExtension(page.Path)}.sql");
        return File.Exists(path) ? [new Example(0, "sql", File.ReadAllText(path))] : [];
    }

    private async Task TryAsync(Example example)
    {
        var runs = example.NotRunBecause is null;
        switch (example.Language)
        {
            case "sql":
                Assert.NotEmpty(SqlParser.ParseScript(example.Text));
                await (runs ? RunSqlAsync(example) : Task.CompletedTask);
                break;
            case "sh":
                await (runs ? RunShellAsync(example) : ProofreadShellAsync(example.Text));
                break;
            case "hocon":
                var configuration = ReadConfiguration(example.Text);
                await (runs ? CheckDeclarationsAsync(configuration) : Task.CompletedTask);
                break;
            case "csharp":
                var image = CSharpExample.Compile(example.Text);
                var printed = runs && CSharpExample.IsProgram(example.Text) ? await CSharpExample.RunAsync(image) : "";
                ShownOutput.Check(example.Output, printed);
                break;
            case "json":
                JsonDocument.Parse(example.Text).Dispose();
                break;
            default:
                Assert.True(
                    example.Language is "text" or "yaml" or "ini" or "promql",
                    "A block is sql, sh, hocon, csharp or json; output after one that prints; or text, yaml, ini or promql.");
                break;
        }
    }

    private async Task RunSqlAsync(Example example)
    {
        await EnsureServiceAsync();
        var text = _standIns.Apply(example.Text).TrimEnd().TrimEnd(';');
        var last = Regex.Split(text, @";[ \t]*\n")[^1];
        await CheckOutputAsync(example.Output, await ExecuteAsync(text), () => ExecuteAsync(last));

        async Task<string> ExecuteAsync(string sql) =>
            (await _workspace.RunAsync(["sql", "--server", _serviceUrl], input: sql)).Success();
    }

    private async Task RunShellAsync(Example example)
    {
        var last = ShellScript.CommandsOf(example.Text).Last();
        if (Regex.IsMatch(last, @"\bflint run\b(?!.*--(once|help))"))
        {
            await StopServiceAsync();
            var script = new ShellScript(_workspace.Root, _standIns.Apply(example.Text));
            _service = script;
            UseService(await script.ServiceUrlAsync());
            return;
        }

        if (example.Text.Contains(StandIns.Service))
        {
            await EnsureServiceAsync();
        }

        var asksService = last.Contains("://");
        await CheckOutputAsync(example.Output, await ExecuteAsync(example.Text), asksService ? () => ExecuteAsync(last) : null);

        Task<string> ExecuteAsync(string commands) => ShellScript.RunAsync(_workspace.Root, _standIns.Apply(commands));
    }

    /// <summary>A job may not have caught up yet, so the last question to the service is asked until it has.</summary>
    private static async Task CheckOutputAsync(string shown, string printed, Func<Task<string>> askAgain)
    {
        if (askAgain is null || ShownOutput.Matches(shown, printed))
        {
            ShownOutput.Check(shown, printed);
            return;
        }

        await TestFlint.EventuallyAsync(async () =>
        {
            await Task.Delay(AskingPause);
            ShownOutput.Check(shown, await askAgain());
        });
    }

    /// <summary>Commands that cannot run here must still parse, and give flint only options that it has.</summary>
    private async Task ProofreadShellAsync(string text)
    {
        await ShellScript.RunAsync(_workspace.Root, text, syntaxOnly: true);
        foreach (var line in ShellScript.CommandsOf(text))
        {
            if (Regex.Match(line, @"^(?:\w+=\S+ )*flint((?: [a-z][a-z-]*)+)") is { Success: true } command)
            {
                var help = await _workspace.RunAsync([.. command.Groups[1].Value.Trim().Split(' '), "--help"]);
                Assert.All(Regex.Matches(line, "(?<= )--[a-z-]+"), option => Assert.Matches($@"{option}\s", help.Success()));
            }
        }
    }

    /// <summary>Later commands find the text as <c>flint.conf</c>, unless it names a server that is not the test's.</summary>
    private HostConfiguration ReadConfiguration(string text)
    {
        if (!_standIns.Outside(text).Any())
        {
            _workspace.Write("flint.conf", _standIns.Apply(text));
        }

        return HostConfiguration.Load(_workspace.Write("as-shown.conf", text), [], Variable);

        string Variable(string name) => name == "FLINT_TOKEN" || text.Contains($"${{{name}}}") ? "example" : null;
    }

    private async Task CheckDeclarationsAsync(HostConfiguration configuration)
    {
        if (configuration.Declarations.All is { Count: > 0 } declarations)
        {
            await using var flint = await TestFlint.StartAsync(
                options => options with { Sources = options.Sources with { S3 = _standIns.S3 } });
            await flint.Service.CheckAsync(
                [.. declarations.Select(declaration => declaration with { Sql = _standIns.Apply(declaration.Sql) })],
                CancellationToken.None);
        }
    }

    private async Task EnsureServiceAsync()
    {
        if (_service is not null)
        {
            return;
        }

        List<string> settings = [$"flint.opensearch.url={_standIns.OpenSearch}", $"flint.files.allowed-roots={_standIns.Files}"];
        if (_standIns.S3 is { Endpoint: not null } s3)
        {
            settings.AddRange(
                $"flint.s3.endpoint={s3.Endpoint}", $"flint.s3.access-key={s3.AccessKey}", $"flint.s3.secret-key={s3.SecretKey}");
        }

        var service = _workspace.Serve([.. settings.SelectMany(setting => new[] { "--set", setting })]);
        _service = service;
        UseService(await service.UrlAsync());
    }

    private void UseService(string url)
    {
        _serviceUrl = url;
        _standIns.UseService(url);
    }

    private async Task StopServiceAsync()
    {
        if (_service is { } service)
        {
            _service = null;
            await service.DisposeAsync();
        }
    }
}
