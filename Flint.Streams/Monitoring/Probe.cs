using Microsoft.Extensions.Logging;

namespace Flint.Streams.Monitoring;

/// <summary>
/// Tries one part that the service depends on, and logs when the answer changes. Anybody may ask, so those who ask together
/// share one attempt.
/// </summary>
internal sealed partial class Probe(string part, Func<CancellationToken, Task> attempt, ILogger log)
{
    private static readonly TimeSpan AnswerLimit = TimeSpan.FromSeconds(2);

    // An attempt outlasts its caller's patience, so that it can move on to another node for the next caller.
    private static readonly TimeSpan AttemptLimit = TimeSpan.FromSeconds(10);

    private readonly Lock _gate = new();
    private Task<string?>? _attempt;
    private bool _isFailing;

    public string Part => part;

    public async Task<bool> PassesAsync(CancellationToken cancellation)
    {
        string? fault;
        try
        {
            fault = await JoinAttempt().WaitAsync(AnswerLimit, cancellation);
        }
        catch (TimeoutException)
        {
            fault = $"It did not answer within {AnswerLimit.TotalSeconds} seconds.";
        }

        var hasChanged = Interlocked.Exchange(ref _isFailing, fault is not null) != (fault is not null);
        if (hasChanged && fault is not null)
        {
            LogNotReady(part, fault);
        }
        else if (hasChanged)
        {
            LogReadyAgain(part);
        }

        return fault is null;
    }

    private Task<string?> JoinAttempt()
    {
        lock (_gate)
        {
            return _attempt = _attempt is { IsCompleted: false } ? _attempt : Task.Run(FindFaultAsync);
        }
    }

    private async Task<string?> FindFaultAsync()
    {
        using var limit = new CancellationTokenSource(AttemptLimit);
        try
        {
            await attempt(limit.Token);
            return null;
        }
        catch (Exception fault)
        {
            return fault.Message;
        }
    }

    [LoggerMessage(LogLevel.Warning, "Not ready: the {Part} probe fails. {Fault}", EventName = "NotReady")]
    private partial void LogNotReady(string part, string fault);

    [LoggerMessage(LogLevel.Information, "The {Part} probe passes again.", EventName = "ReadyAgain")]
    private partial void LogReadyAgain(string part);
}
