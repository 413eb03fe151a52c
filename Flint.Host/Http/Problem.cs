using System.Text.Json.Serialization;
using Flint.Sql.Errors;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;

namespace Flint.Host.Http;

/// <summary>A problem document (RFC 9457), with a stable code and, for a mistake in SQL, its place.</summary>
internal sealed record Problem(int Status, string Code, string Detail)
{
    public string Title => ReasonPhrases.GetReasonPhrase(Status);

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Line { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Column { get; init; }

    /// <summary>The parts that keep the service from being ready.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Failing { get; init; }

    public static Problem From(FlintException fault)
    {
        var status = fault.Kind switch
        {
            ErrorKind.Invalid => StatusCodes.Status400BadRequest,
            ErrorKind.NotFound => StatusCodes.Status404NotFound,
            ErrorKind.Conflict => StatusCodes.Status409Conflict,
            ErrorKind.Forbidden => StatusCodes.Status403Forbidden,
            ErrorKind.Unavailable => StatusCodes.Status503ServiceUnavailable,
            _ => StatusCodes.Status500InternalServerError,
        };
        var at = (fault as SqlException)?.At;
        return new Problem(status, fault.Code, fault.Message) { Line = at?.Line, Column = at?.Column };
    }

    /// <summary>The error as a client of the API reports it.</summary>
    public FlintException ToException()
    {
        var kind = Status < StatusCodes.Status500InternalServerError ? ErrorKind.Invalid : ErrorKind.Failed;
        var at = new TextPosition(Line ?? 0, Column ?? 0);
        var suffix = $" ({at})";
        return Detail.EndsWith(suffix, StringComparison.Ordinal)
            ? new SqlException(Code, at, Detail[..^suffix.Length], kind)
            : new FlintException(kind, Code, Detail);
    }

    public Task WriteAsync(HttpContext context)
    {
        context.Response.StatusCode = Status;
        return context.Response.WriteAsJsonAsync(this, ApiJson.Readable.Problem, "application/problem+json");
    }
}
