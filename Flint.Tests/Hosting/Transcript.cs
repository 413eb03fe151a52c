using System.Text;
using System.Text.RegularExpressions;

namespace Flint.Tests.Hosting;

/// <summary>Keeps what a command prints, which a test can read while the command runs.</summary>
internal sealed class Transcript : TextWriter
{
    private readonly StringBuilder _text = new();

    public override Encoding Encoding => Encoding.UTF8;

    public override void Write(char value)
    {
        lock (_text)
        {
            _text.Append(value);
        }
    }

    /// <summary>The address in the line that says "Ready at".</summary>
    public async Task<string> ReadyUrlAsync(Task exited)
    {
        var match = Match.Empty;
        await Patiently.UntilAsync(
            () => (match = Regex.Match(ToString(), @"Ready at ([^\s""]+).*\n")).Success || exited.IsCompleted);
        Assert.True(match.Success, ToString());
        return match.Groups[1].Value;
    }

    public override string ToString()
    {
        lock (_text)
        {
            return _text.ToString();
        }
    }
}

internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    /// <summary>The output of a command that must have succeeded.</summary>
    public string Success()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
        return Output;
    }
}

internal static class Patiently
{
    /// <summary>Far more than anything takes, so that only a hang reaches it.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    public static Task UntilAsync(Func<bool> condition) => UntilAsync(() => Task.FromResult(condition()));

    public static async Task UntilAsync(Func<Task<bool>> condition)
    {
        using var deadline = new CancellationTokenSource(Limit);
        while (!await condition())
        {
            await Task.Delay(20, deadline.Token);
        }
    }
}
