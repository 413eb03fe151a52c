using System.Text;

namespace Flint.Sql.Runtime;

internal static class LikeKernels
{
    public static void Standardize(KernelRow row) => row.Return(WithBackslashes(row.Text(0), row.Text(1)[0]));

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
                    $"In the LIKE pattern {KernelRow.Quote(pattern)}, {escape} must come before %, _ or itself. To match it, double it.");
            }

            standard.Append(pattern[i] == '\\' || (isEscaped && pattern[i] is '%' or '_') ? "\\" : "").Append(pattern[i]);
        }

        return standard.ToString();
    }
}
