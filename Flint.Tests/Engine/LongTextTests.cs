using System.Text.Json;
using FsCheck.Xunit;

namespace Flint.Tests.Engine;

public sealed class LongTextTests
{
    [Property(Replay = "1,3", MaxTest = 20)]
    public void Texts_of_any_lengths_stay_whole_and_sort_by_their_content(int seed)
    {
        var random = new Random(seed);
        var texts = Enumerable.Range(0, 2500)
            .Select(_ => random.GetString("abc", random.Next(1 + random.GetItems([14, 14, 40, 40, 300, 3000], 1)[0])))
            .ToList();
        var lines = string.Join('\n', texts.Select(text => JsonSerializer.Serialize(new { s = text, a = new[] { text, text } })));
        var format = ScanHarness.Format("json", "s STRING, a ARRAY<STRING>");

        using var session = ScanHarness.Engine.OpenSession();
        session.BindScan("scan", format.DataColumns, new(format, [ScanHarness.Split(lines)]));
        using var rows = session.Query("SELECT c0 FROM scan WHERE c0 = c1[1] AND c0 = c1[2] ORDER BY c0");
        var sorted = new List<string>();
        while (rows.NextChunk())
        {
            sorted.AddRange(Enumerable.Range(0, rows.RowCount).Select(row => rows.GetString(0, row)));
        }

        Assert.Equal(texts.Order(StringComparer.Ordinal), sorted);
    }
}
