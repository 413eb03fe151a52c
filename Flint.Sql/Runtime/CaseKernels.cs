using System.Buffers;
using System.Globalization;
using System.Text;

namespace Flint.Sql.Runtime;

/// <summary>Letter case as Java maps it, where one letter may become two and a sigma depends on its place.</summary>
internal static class CaseKernels
{
    private const int LongestOnStack = 1024;

    private static readonly (string Letter, string Capital)[] IrregularCapitals =
    [
        ("ß", "SS"), ("ı", "I"), ("ſ", "S"), ("µ", "\u039C"), ("ŉ", "\u02BCN"), ("ǰ", "J\u030C"),
        ("\u0390", "\u0399\u0308\u0301"), ("\u03B0", "\u03A5\u0308\u0301"), ("և", "ԵՒ"),
        ("ﬀ", "FF"), ("ﬁ", "FI"), ("ﬂ", "FL"), ("ﬃ", "FFI"), ("ﬄ", "FFL"), ("ﬅ", "ST"), ("ﬆ", "ST"),
    ];

    public static void Upper(KernelRow row)
    {
        var text = row.Bytes(0);
        Span<byte> ascii = stackalloc byte[Math.Min(text.Length, LongestOnStack)];
        if (Ascii.ToUpper(text, ascii, out _) == OperationStatus.Done)
        {
            row.Return(ascii);
            return;
        }

        row.Return(
            IrregularCapitals.Aggregate(row.Text(0), (done, pair) => done.Replace(pair.Letter, pair.Capital)).ToUpperInvariant());
    }

    public static void Lower(KernelRow row)
    {
        var text = row.Bytes(0);
        Span<byte> ascii = stackalloc byte[Math.Min(text.Length, LongestOnStack)];
        if (Ascii.ToLower(text, ascii, out _) == OperationStatus.Done)
        {
            row.Return(ascii);
            return;
        }

        row.Return(ToLower(row.Text(0)));
    }

    public static void InitCap(KernelRow row)
    {
        var letters = ToLower(row.Text(0));
        for (var i = 0; i < letters.Length; i++)
        {
            letters[i] = i == 0 || letters[i - 1] == ' ' ? char.ToUpperInvariant(letters[i]) : letters[i];
        }

        row.Return(letters);
    }

    private static char[] ToLower(string text)
    {
        text = text.Replace("İ", "i\u0307");
        var letters = text.ToLowerInvariant().ToCharArray();
        for (var i = text.IndexOf('Σ'); i >= 0; i = text.IndexOf('Σ', i + 1))
        {
            var endsWord = HasLetterBeside(text, i, -1) && !HasLetterBeside(text, i, 1);
            letters[i] = endsWord ? 'ς' : 'σ';
        }

        return letters;
    }

    /// <summary>Accents belong to their letter, and are passed over.</summary>
    private static bool HasLetterBeside(string text, int index, int step)
    {
        for (index += step; index >= 0 && index < text.Length; index += step)
        {
            if (char.GetUnicodeCategory(text[index]) != UnicodeCategory.NonSpacingMark)
            {
                return char.IsLetter(text[index]);
            }
        }

        return false;
    }
}
