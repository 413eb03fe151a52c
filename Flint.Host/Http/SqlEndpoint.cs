using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using Flint.Sql.Errors;
using Flint.Streams;
using Microsoft.AspNetCore.Http;

namespace Flint.Host.Http;

/// <summary>
/// <c>POST /v1/sql</c>: runs one statement, and answers with all of its rows or with a problem, never with a part.
/// </summary>
/// <param name="queryPlaces">Shared by all requests.</param>
internal sealed class SqlEndpoint(FlintService service, HttpOptions options, SemaphoreSlim queryPlaces)
{
    private const string Example = """{"sql": "SELECT 1"}""";

    /// <param name="ct">Ends when the caller leaves or the service stops.</param>
    public async Task HandleAsync(HttpContext context, CancellationToken ct)
    {
        // A browser sends JSON to another site only after asking for permission, which is never given.
        if (!context.Request.HasJsonContentType())
        {
            var detail = $"Send the header 'Content-Type: application/json' and a body such as {Example}.";
            await new Problem(StatusCodes.Status415UnsupportedMediaType, "UNSUPPORTED_MEDIA_TYPE", detail).WriteAsync(context);
            return;
        }

        var request = await ReadRequestAsync(context.Request, ct);
        using var allowance = new QueryAllowance(queryPlaces, options.QueryTimeout, ct);
        var body = new ArrayBufferWriter<byte>();
        try
        {
            var result = await service.ExecuteAsync(request with { BeforeQuery = allowance.BeginAsync }, allowance.Cancellation);
            await WriteResultAsync(result, body, allowance.Cancellation);
        }
        catch (Exception) when (allowance is { HasRunOut: true, IsWaiting: true })
        {
            throw new FlintException(ErrorKind.Unavailable, "TOO_MANY_QUERIES",
                $"The query waited {options.QueryTimeout.TotalSeconds} seconds behind {options.MaxQueries} others. "
                + "Try again, or raise flint.http.max-queries.");
        }
        catch (Exception) when (allowance.HasRunOut)
        {
            throw new FlintException(ErrorKind.Invalid, "QUERY_TIMEOUT",
                $"The query was stopped after {options.QueryTimeout.TotalSeconds} seconds. "
                + "Narrow it, or raise flint.http.query-timeout.");
        }

        context.Response.ContentType = "application/json; charset=utf-8";
        context.Response.ContentLength = body.WrittenCount;
        await context.Response.Body.WriteAsync(body.WrittenMemory, context.RequestAborted);
    }

    private async Task<SqlRequest> ReadRequestAsync(HttpRequest request, CancellationToken ct)
    {
        var fields = new Dictionary<string, string?>();
        try
        {
            using var document = await JsonDocument.ParseAsync(request.Body, new() { AllowDuplicateProperties = false }, ct);
            foreach (var field in document.RootElement.EnumerateObject())
            {
                fields[field.Name] = field.Name is "sql" or "database" or "session"
                    ? field.Value.GetString()
                    : throw BadRequest($"The field '{field.Name}' is unknown. There are 'sql', 'database' and 'session'.");
            }
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            throw BadRequest($"The body must be a JSON object of strings, such as {Example}. {fault.Message}");
        }

        return new SqlRequest(fields.GetValueOrDefault("sql") ?? throw BadRequest($"The body needs 'sql', as in {Example}."))
        {
            Database = fields.GetValueOrDefault("database"),
            Session = fields.GetValueOrDefault("session"),
            AllowedRoots = options.AllowedRoots,
        };
    }

    private async Task WriteResultAsync(SqlResult result, IBufferWriter<byte> body, CancellationToken ct)
    {
        using var json = new Utf8JsonWriter(
            body, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        json.WriteStartObject();
        json.WriteStartArray("columns");
        foreach (var column in result.Columns)
        {
            json.WriteStartObject();
            json.WriteString("name", column.Name);
            json.WriteString("type", column.Type.ToString());
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteStartArray("rows");
        await foreach (var row in result.Utf8Rows.WithCancellation(ct))
        {
            if (json.BytesCommitted + json.BytesPending + row.Length > options.MaxResultBytes)
            {
                throw new FlintException(ErrorKind.Invalid, "RESULT_TOO_LARGE",
                    $"The result has more than {options.MaxResultBytes} bytes. "
                    + "Add a LIMIT, or raise flint.http.max-result-size.");
            }

            json.WriteRawValue(row.Span, skipInputValidation: true);
        }

        json.WriteEndArray();
        json.WriteStartArray("warnings");
        foreach (var warning in result.Warnings)
        {
            json.WriteStringValue(warning);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static FlintException BadRequest(string detail) => new(ErrorKind.Invalid, "BAD_REQUEST", detail);
}
