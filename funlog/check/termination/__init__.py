"""Does rewriting always end?"""
