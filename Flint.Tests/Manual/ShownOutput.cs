using System.Text.RegularExpressions;

namespace Flint.Tests.Manual;

/// <summary>Compares what the manual shows with what was printed. Spacing does not count, and an ellipsis is any text.</summary>
internal static class ShownOutput
{
    public static void Check(string shown, string printed) =>
        Assert.True(Matches(shown, printed), $"It shows\n{shown}\nbut prints\n{printed}");

    /// <param name="shown">Null if the manual shows nothing.</param>
    public static bool Matches(string shown, string printed)
    {
        var parts = (shown ?? "…").Split('…').Select(part => Regex.Escape(Squeezed(part)));
        return Regex.IsMatch(Squeezed(printed), $"^{string.Join(".*", parts)}$");
    }

    // A table's rule is as wide as its padding.
    private static string Squeezed(string text) => Regex.Replace(Regex.Replace(text, @"\s+", " "), "-{2,}", "-").Trim();
}
