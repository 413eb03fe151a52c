namespace Flint.Engine.Scans;

/// <summary>A file's name as Spark shows it: a URI as Java writes one, which leaves letters outside ASCII as they are.</summary>
internal static class FileUri
{
    private const string SafeInUris = "/-_.!~*'()@:&=+$,;";

    public static string Of(string file) =>
        (file.StartsWith('/') ? "file://" : "") + (file.All(IsSafe) ? file : string.Concat(file.Select(Escape)));

    private static bool IsSafe(char letter) =>
        !char.IsAscii(letter) || char.IsLetterOrDigit(letter) || SafeInUris.Contains(letter);

    private static string Escape(char letter) => IsSafe(letter) ? $"{letter}" : $"%{(int)letter:X2}";
}
