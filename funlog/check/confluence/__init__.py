"""Can two results of one term always meet again?"""
