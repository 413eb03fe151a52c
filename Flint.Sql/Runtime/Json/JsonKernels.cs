using System.Text;
using System.Text.Json;
using Flint.Sql.Types;

namespace Flint.Sql.Runtime.Json;

internal static class JsonKernels
{
    private static readonly DatePattern DefaultTimestamps = DatePattern.Compile("yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
    private static readonly DatePattern DefaultDates = DatePattern.Compile("yyyy-MM-dd");

    public static void AtPath(KernelRow row) => row.Return(row.Compiled(1, JsonPath.Compile)?.Find(JsonSpan.Read(row.Bytes(0))));

    /// <summary>A top-level member, for <c>json_tuple</c>.</summary>
    public static void Member(KernelRow row)
    {
        if (JsonSpan.Read(row.Bytes(0)) is not { Kind: JsonValueKind.Object } root)
        {
            return;
        }

        string? last = null;
        foreach (var member in root)
        {
            last = member.Key.Is(row.Bytes(1)) && member.Value.Kind != JsonValueKind.Null
                ? JsonText.Unquoted(member.Value)
                : last;
        }

        row.Return(last);
    }

    public static void ArrayLength(KernelRow row)
    {
        if (JsonSpan.Read(row.Bytes(0)) is { Kind: JsonValueKind.Array } root)
        {
            var count = 0;
            foreach (var _ in root)
            {
                count++;
            }

            row.Return(count);
        }
    }

    public static void Keys(KernelRow row)
    {
        if (JsonSpan.Read(row.Bytes(0)) is { Kind: JsonValueKind.Object } root)
        {
            var keys = new List<string>();
            foreach (var member in root)
            {
                keys.Add(member.Key.Content());
            }

            row.ReturnList(keys);
        }
    }

    public static void Fit(KernelRow row)
    {
        if (NumberText.Trim(row.Bytes(0)).IsEmpty)
        {
            return;
        }

        var (type, options) = (row.Compiled(1, TypeArgument.Read), row.Compiled(2, JsonOptions.Read));
        var fitter = new JsonFitter(options);
        var fitted = fitter.Fit(JsonSpan.Read(row.Bytes(0)), type);
        row.Return(fitter.HasMisfit && options.FailsFast
            ? throw KernelRow.Failure(
                "MALFORMED_RECORD_IN_PARSING",
                $"{KernelRow.Quote(row.Text(0))} is not JSON of type {type}. Without FAILFAST, it gives NULL.")
            : fitted);
    }

    public static void Write(KernelRow row) =>
        row.Return(Append(new(), row.Value(0), row.Compiled(1, TypeArgument.Read), row.Compiled(2, JsonOptions.Read)).ToString());

    private static StringBuilder Append(StringBuilder json, object? value, SqlType type, JsonOptions options)
    {
        switch (value, type)
        {
            case (object?[] items, ArrayType array):
                json.Append('[');
                Array.ForEach(items, item => Append(json.AppendSeparator(), item, array.Element, options));
                return json.Append(']');
            case (object?[] fields, StructType row):
                var present = fields.Zip(row.Fields).Where(field => field.First is not null || !options.OmitsNullFields);
                return AppendObject(json, present.Select(field => (field.Second.Name, field.First, field.Second.Type)), options);
            case (object?[] entries, MapType map):
                var members = entries.Cast<object?[]>().Select(entry => (ValueText.Of(entry[0], map.Key), entry[1], map.Value));
                return AppendObject(json, members, options);
            case (long days, _) when type == SqlType.Date:
                return json.AppendQuoted((options.DateFormat ?? DefaultDates).Format(days * TimeSpan.MicrosecondsPerDay));
            case (long micros, _) when type == SqlType.Timestamp:
                return json.AppendQuoted((options.TimestampFormat ?? DefaultTimestamps).Format(micros, options.Zone));
            case (byte[] bytes, _):
                return json.AppendQuoted(Convert.ToBase64String(bytes));
            case (double, _):
                return json.AppendFloating(ValueText.Of(value, type));
            case (string, _) or (long, IntervalType):
                return json.AppendQuoted(ValueText.Of(value, type));
            default:
                return json.Append(ValueText.Of(value, type));
        }
    }

    private static StringBuilder AppendObject(
        StringBuilder json, IEnumerable<(string Key, object? Value, SqlType Type)> members, JsonOptions options)
    {
        json.Append('{');
        foreach (var (key, value, type) in members)
        {
            Append(json.AppendSeparator().AppendQuoted(key).Append(':'), value, type, options);
        }

        return json.Append('}');
    }
}
