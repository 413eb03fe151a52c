namespace Flint.Streams.Sources.Files;

/// <summary>The last thing worth telling that happened to a file. The numbers are stored.</summary>
internal enum FileFate
{
    None = 0,
    Rewritten = 1,
    LineContinued = 2,
    Removed = 3,
    Replaced = 4,
}
