using System.Collections.Concurrent;
using System.Text.Json;
using Flint.Sql.Errors;
using Flint.Tests.Service;

namespace Flint.Tests.Conformance;

/// <summary>
/// Replays what Spark and Flint answered. A case is one statement, or steps that deliver files and run statements.
/// </summary>
internal static class RecordedCases
{
    private static readonly ConcurrentDictionary<string, Dictionary<string, JsonElement>> Files = [];

    public static TheoryData<string> Names(string file) => [.. Load(file).Keys];

    /// <param name="crashes">Crashes the service before each delivery of files but the first.</param>
    public static async Task ReplayAsync(TestFlint flint, string file, string name, bool crashes = false)
    {
        var recorded = Load(file)[name];
        JsonElement[] steps = recorded.TryGetProperty("steps", out var listed) ? [.. listed.EnumerateArray()] : [recorded];
        foreach (var (number, step) in steps.Index())
        {
            if (!step.TryGetProperty("files", out var files))
            {
                await CheckAsync(flint, step);
                continue;
            }

            if (crashes && number > 0)
            {
                await flint.CrashAsync();
            }

            Deliver(files, flint.Folder);
        }
    }

    public static void Deliver(JsonElement files, string folder)
    {
        foreach (var file in files.EnumerateObject())
        {
            var path = Path.Combine(folder, file.Name);
            Directory.CreateDirectory(Path.GetDirectoryName(path));
            File.WriteAllBytes(path, file.Value.ValueKind == JsonValueKind.String
                ? System.Text.Encoding.UTF8.GetBytes(file.Value.GetString())
                : file.Value.GetProperty("base64").GetBytesFromBase64());
        }
    }

    private static Dictionary<string, JsonElement> Load(string file) => Files.GetOrAdd(file, _ =>
        JsonElement.Parse(File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Recordings", "Sql", file))).EnumerateArray()
            .ToDictionary(
                recorded => (recorded.TryGetProperty("name", out var name) ? name : recorded.GetProperty("sql")).GetString()));

    private static async Task CheckAsync(TestFlint flint, JsonElement step)
    {
        var sql = step.GetProperty("sql").GetString();
        Answer answer;
        try
        {
            answer = await flint.SqlAsync(sql);
        }
        catch (FlintException error)
        {
            var isRefusal = error.Kind is not (ErrorKind.Failed or ErrorKind.Unavailable);
            Assert.True(
                isRefusal && step.TryGetProperty("error", out _),
                $"{sql}\nfailed: {error.Code}: {error.Message}\n{error.InnerException}");
            return;
        }

        Assert.False(step.TryGetProperty("error", out _), $"{sql}\nwas not refused");
        if (step.TryGetProperty("rows", out var rows))
        {
            Assert.Equal(
                step.GetProperty("columns").EnumerateArray().Select(column => flint.Expand($"{column[0]} {column[1]}")),
                answer.Columns);
            var expected = JsonElement.Parse(flint.Expand(rows.GetRawText()));
            var ordered = step.TryGetProperty("ordered", out var flag) && flag.GetBoolean();
            Assert.True(
                SameRows([.. expected.EnumerateArray()], answer.Rows, ordered),
                $"{sql}\nexpected {JsonSerializer.Serialize(expected)}\nbut got  {JsonSerializer.Serialize(answer.Rows)}");
        }
    }

    private static bool SameRows(JsonElement[] expected, JsonElement[] actual, bool ordered)
    {
        var unmatched = actual.ToList();
        foreach (var row in expected)
        {
            var match = unmatched.FindIndex(other => Same(row, other));
            if (match < 0 || (ordered && match > 0))
            {
                return false;
            }

            unmatched.RemoveAt(match);
        }

        return unmatched.Count == 0;
    }

    private static bool Same(JsonElement left, JsonElement right) => left.ValueKind == right.ValueKind && left.ValueKind switch
    {
        JsonValueKind.Number when IsWhole(left) && IsWhole(right) => JsonElement.DeepEquals(left, right),
        JsonValueKind.Number =>
            Math.Abs(left.GetDouble() - right.GetDouble()) <= Math.Max(1e-12, 1e-9 * Math.Abs(left.GetDouble())),
        JsonValueKind.Array => SameRows([.. left.EnumerateArray()], [.. right.EnumerateArray()], ordered: true),
        JsonValueKind.Object => left.GetPropertyCount() == right.GetPropertyCount()
            && left.EnumerateObject().All(field => right.TryGetProperty(field.Name, out var other) && Same(field.Value, other)),
        _ => JsonElement.DeepEquals(left, right),
    };

    private static bool IsWhole(JsonElement number) => !number.GetRawText().AsSpan().ContainsAny(".eE");
}
