using System.Globalization;

namespace Flint.Host.Shell.Prompt;

/// <summary>The statement that is being typed. The caret never stands inside a character.</summary>
internal readonly record struct Draft(string Text, int Caret)
{
    public static readonly Draft Empty = Of("");

    public int LineStart => StartOfLine(Caret);

    public int LineEnd => EndOfLine(Caret);

    public int Left => Caret == LineStart ? Math.Max(0, Caret - 1) : Boundaries(LineStart).Last(IsBeforeCaret);

    public int Right => Caret + StringInfo.GetNextTextElementLength(Text, Caret);

    public int WordLeft => SkipLeft(SkipLeft(Caret, inWord: false), inWord: true);

    public int WordRight => SkipRight(SkipRight(Caret, inWord: false), inWord: true);

    /// <summary>Null on the first line.</summary>
    public int? Above => LineStart == 0 ? null : InSameColumn(StartOfLine(LineStart - 1));

    /// <summary>Null on the last line.</summary>
    public int? Below => LineEnd == Text.Length ? null : InSameColumn(LineEnd + 1);

    public static Draft Of(string text) => new(text, text.Length);

    public Draft MoveTo(int place) => this with { Caret = place };

    public Draft Insert(char typed) => new(Text.Insert(Caret, typed.ToString()), Caret + 1);

    public Draft DeleteTo(int place) => new(Text.Remove(Math.Min(place, Caret), Math.Abs(place - Caret)), Math.Min(place, Caret));

    private bool IsBeforeCaret(int place) => place < Caret;

    private int StartOfLine(int place) => Text.AsSpan(0, place).LastIndexOf('\n') + 1;

    private int EndOfLine(int place) => Text.IndexOf('\n', place) is >= 0 and var end ? end : Text.Length;

    private int[] Boundaries(int lineStart) =>
    [
        .. StringInfo.ParseCombiningCharacters(Text[lineStart..EndOfLine(lineStart)]).Select(offset => lineStart + offset),
        EndOfLine(lineStart),
    ];

    private int InSameColumn(int lineStart) => Boundaries(lineStart).Take(Boundaries(LineStart).Count(IsBeforeCaret) + 1).Last();

    private bool IsInWord(int place) => char.IsAsciiLetterOrDigit(Text[place]) || Text[place] is '_' or > '\u007F';

    private int SkipLeft(int place, bool inWord)
    {
        while (place > 0 && IsInWord(place - 1) == inWord)
        {
            place--;
        }

        return place;
    }

    private int SkipRight(int place, bool inWord)
    {
        while (place < Text.Length && IsInWord(place) == inWord)
        {
            place++;
        }

        return place;
    }
}
