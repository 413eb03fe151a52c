using System.Text.RegularExpressions;
using Flint.Host.Hosting;

namespace Flint.Tests.Hosting;

/// <summary>A small terminal on which these keys are typed.</summary>
internal sealed class ScriptedScreen(string keys) : IScreen
{
    private readonly Queue<string> _keys = new(Regex.Matches(keys, @"(?s)\{\w+\}|\^[A-Z]|.").Select(key => key.Value));

    public int Width => 20;

    public int Height => 5;

    public bool HasKey => false;

    public bool ReadsInterrupt { get; set; }

    public ConsoleKeyInfo ReadKey() => _keys.Dequeue() switch
    {
        [var character] => new(character, ConsoleKey.None, false, false, false),
        ['^', var letter] => new((char)(letter - 'A' + 1), (ConsoleKey)letter, false, false, control: true),
        var name => new('\0', Enum.Parse<ConsoleKey>(name[1..^1]), false, false, false),
    };
}
