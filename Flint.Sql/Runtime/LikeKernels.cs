using System.Text;

namespace Flint.Sql.Runtime;

internal static class LikeKernels
{
    public static void Standardize(KernelRow row) => row.Return(WithBackslashes(row.Text(0), row.Text(1)[0]));

    /// <summary>
    /// Matches a standard pattern. On a mismatch only the latest % takes one more character, which bounds the time.
    /// </summary>
    public static void IsMatch(KernelRow row)
    {
        var text = row.Bytes(0);
        var pattern = row.Bytes(1);
        var hasWildcard = false;
        ReadOnlySpan<byte> resumeText = default, resumePattern = default;
        while (!text.IsEmpty)
        {
            var escapes = pattern.StartsWith((byte)'\\') ? 1 : 0;
            if (pattern.StartsWith((byte)'%'))
            {
                hasWildcard = true;
                resumeText = text;
                resumePattern = pattern = pattern[1..];
            }
            else if (pattern.StartsWith((byte)'_'))
            {
                text = AfterCharacter(text);
                pattern = pattern[1..];
            }
            else if (!pattern.IsEmpty && pattern[escapes] == text[0])
            {
                text = text[1..];
                pattern = pattern[(escapes + 1)..];
            }
            else if (hasWildcard)
            {
                text = resumeText = AfterCharacter(resumeText);
                pattern = resumePattern;
            }
            else
            {
                break;
            }
        }

        row.Return(text.IsEmpty && !pattern.ContainsAnyExcept((byte)'%'));
    }

    /// <summary>Checks a LIKE pattern, and rewrites it so that its escape is the backslash.</summary>
    public static string WithBackslashes(string pattern, char escape)
    {
        var standard = new StringBuilder(pattern.Length);
        for (var i = 0; i < pattern.Length; i++)
        {
            var isEscaped = pattern[i] == escape;
            if (isEscaped && (++i == pattern.Length || (pattern[i] is not ('%' or '_') && pattern[i] != escape)))
            {
                throw KernelRow.Failure(
                    "INVALID_FORMAT",
                    $"In the LIKE pattern {KernelRow.Quote(pattern)}, {escape} must come before %, _ or itself. Double it.");
            }

            standard.Append(pattern[i] == '\\' || (isEscaped && pattern[i] is '%' or '_') ? "\\" : "").Append(pattern[i]);
        }

        return standard.ToString();
    }

    private static ReadOnlySpan<byte> AfterCharacter(ReadOnlySpan<byte> text) =>
        text[Math.Max(byte.LeadingZeroCount((byte)~text[0]), (byte)1)..];
}
