using System.Text.Json.Nodes;
using NodaTime;

namespace Flint.Sql.Runtime.Json;

/// <summary>The options of <c>from_json</c> and <c>to_json</c>. They travel to a kernel as a JSON object.</summary>
internal sealed record JsonOptions
{
    public DatePattern? TimestampFormat { get; init; }

    public DatePattern? DateFormat { get; init; }

    public DateTimeZone? Zone { get; init; }

    public bool FailsFast { get; init; }

    public bool OmitsNullFields { get; init; } = true;

    public static string Write(IEnumerable<(string Key, string Value)> options) =>
        new JsonObject(options.Select(option => KeyValuePair.Create(option.Key, (JsonNode?)option.Value))).ToJsonString();

    public static JsonOptions Read(string text) =>
        JsonNode.Parse(text)!.AsObject().Aggregate(
            new JsonOptions(), (options, next) => options.With(next.Key, (string)next.Value!));

    private JsonOptions With(string key, string value) => (key.ToLowerInvariant(), value.ToLowerInvariant()) switch
    {
        ("timestampformat", _) => this with { TimestampFormat = DatePattern.Compile(value) },
        ("dateformat", _) => this with { DateFormat = DatePattern.Compile(value) },
        ("timezone", _) => this with { Zone = TimeKernels.ZoneNamed(value) },
        ("mode", ("permissive" or "failfast") and var mode) => this with { FailsFast = mode == "failfast" },
        ("ignorenullfields", ("true" or "false") and var truth) => this with { OmitsNullFields = truth == "true" },
        ("allowsinglequotes" or "allownonnumericnumbers" or "allowunquotedcontrolchars", "true") or ("multiline", _) => this,
        _ => throw KernelRow.Failure(
            "INVALID_OPTION",
            $"The JSON option {key} = {KernelRow.Quote(value)} is not supported. " +
            "Use timestampFormat, dateFormat, timeZone, ignoreNullFields, or mode (PERMISSIVE or FAILFAST)."),
    };
}
