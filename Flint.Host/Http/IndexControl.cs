using Flint.Sql.Errors;
using Flint.Streams;
using Microsoft.AspNetCore.Http;

namespace Flint.Host.Http;

internal sealed record CommandOutcome(IReadOnlyList<string> Warnings);

/// <param name="Now">By the service's clock, which a browser's need not match.</param>
internal sealed record Timelines(
    DateTimeOffset Now, double StepSeconds, IReadOnlyDictionary<string, IReadOnlyList<TimelineStep>> Indexes);

/// <summary>The routes that command an index by its Flint index name, and those that show its recent work.</summary>
internal sealed class IndexControl(Task<FlintService> started, Task configured)
{
    public static IReadOnlyList<string> Commands => ["pause", "resume", "refresh", "recover", "drop", "vacuum"];

    public async Task CommandAsync(HttpContext context, string name, string command, CancellationToken ct)
    {
        var full = IsFull(context.Request.Query, command);
        await configured.WaitAsync(ct);
        var index = await (await started).OpenIndexAsync(name, ct);
        var result = await (command switch
        {
            "pause" => index.PauseAsync(ct),
            "resume" => index.ResumeAsync(ct),
            "refresh" => index.RefreshAsync(full, ct),
            "recover" => index.RecoverAsync(ct),
            "drop" => index.DropAsync(ct),
            "vacuum" => index.VacuumAsync(ct),
            _ => throw new ArgumentOutOfRangeException(nameof(command)),
        });
        await context.Response.WriteAsJsonAsync(
            new CommandOutcome(result.Warnings), ApiJson.Readable.CommandOutcome, cancellationToken: ct);
    }

    public async Task HistoryAsync(HttpContext context, string name, CancellationToken ct)
    {
        var index = await (await started.WaitAsync(ct)).OpenIndexAsync(name, ct);
        await context.Response.WriteAsJsonAsync(
            await index.GetHistoryAsync(ct), ApiJson.Readable.IndexHistory, cancellationToken: ct);
    }

    public async Task TimelinesAsync(HttpContext context, CancellationToken ct)
    {
        var indexes = await (await started.WaitAsync(ct)).GetTimelinesAsync(ct);
        var timelines = new Timelines(DateTimeOffset.UtcNow, IndexHistory.Step.TotalSeconds, indexes);
        await context.Response.WriteAsJsonAsync(timelines, ApiJson.Readable.Timelines, cancellationToken: ct);
    }

    private static bool IsFull(IQueryCollection query, string command)
    {
        var full = false;
        return query.Count == 0 || (command == "refresh" && query.Count == 1 && bool.TryParse(query["full"], out full))
            ? full
            : throw new FlintException(
                ErrorKind.Invalid, "BAD_REQUEST", "Only refresh takes a parameter: '?full=true' rebuilds the index.");
    }
}
