"""What the first release's rules call, for those who keep their own copy of them.

Those rules ran each step in a shell, and asked for work by naming a stamp file that was missing.
Today's rules use nothing here.
"""
